package fsvs.posix;

import fsvs.tree.Bytes;
import fsvs.tree.OsText;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Maps the ids of users, or of groups, to names and back. */
public record Accounts(Names users, Names groups) {
    /** Knows no names, so every id stands for itself. */
    public static final Accounts NUMERIC = ofFiles(new byte[0], new byte[0]);

    /** One of the two databases. */
    public interface Names {
        @Nullable
        String name(int id);

        @Nullable
        Integer id(String name);
    }

    /** This machine's databases, through its name service. Answers are remembered. */
    public static Accounts ofSystem() {
        return new Accounts(new Service("getpwuid_r", "getpwnam_r"), new Service("getgrgid_r", "getgrnam_r"));
    }

    /** The databases in the content of a passwd and a group file. */
    public static Accounts ofFiles(byte[] passwd, byte[] group) {
        return new Accounts(new Table(passwd), new Table(group));
    }

    /** The home directory of this process's user, if the name service knows it. */
    public static @Nullable String homeDirectory() {
        return Service.lookUp("getpwuid_r", Integer.toUnsignedLong(Host.uid()), entry -> Libc.string(entry.getLong(32)))
                .orElse(null);
    }

    private static final class Table implements Names {
        private final Map<Integer, String> names = new HashMap<>();
        private final Map<String, Integer> ids = new HashMap<>();

        Table(byte[] file) {
            for (String line : OsText.decode(file).split("\n", -1)) {
                String[] fields = line.split(":", -1);
                if (fields.length > 2 && fields[2].matches("[0-9]{1,10}")) {
                    int id = (int) Long.parseLong(fields[2]);
                    names.putIfAbsent(id, fields[0]);
                    ids.putIfAbsent(fields[0], id);
                }
            }
        }

        @Override
        public @Nullable String name(int id) {
            return names.get(id);
        }

        @Override
        public @Nullable Integer id(String name) {
            return ids.get(name);
        }
    }

    /** {@code struct passwd} and {@code struct group} both have the name at offset 0 and the id at 16. */
    private static final class Service implements Names {
        private final String byId;
        private final String byName;
        private final Map<Integer, Optional<String>> names = new ConcurrentHashMap<>();
        private final Map<String, Optional<Integer>> ids = new ConcurrentHashMap<>();

        Service(String byId, String byName) {
            this.byId = byId;
            this.byName = byName;
        }

        @Override
        public @Nullable String name(int id) {
            return names.computeIfAbsent(
                            id,
                            key -> lookUp(byId, Integer.toUnsignedLong(key), entry -> Libc.string(entry.getLong(0))))
                    .orElse(null);
        }

        @Override
        public @Nullable Integer id(String name) {
            if (name.length() > 256 || name.indexOf(0) >= 0) {
                return null;
            }
            return ids.computeIfAbsent(
                            name, key -> lookUp(byName, Scratch.get().first(Bytes.of(key)), entry -> entry.getInt(16)))
                    .orElse(null);
        }

        static <T> Optional<T> lookUp(String function, long key, Function<ByteBuffer, T> field) {
            Scratch scratch = Scratch.get();
            int result = Scratch.STRUCT + 128;
            long entry = scratch.address(Scratch.STRUCT);
            long strings = scratch.address(Scratch.DATA);
            int error = (int) Libc.call(function, key, entry, strings, Scratch.DATA_LIMIT, scratch.address(result));
            return error != 0 || scratch.memory().getLong(result) == 0
                    ? Optional.empty()
                    : Optional.of(field.apply(
                            scratch.memory().slice(Scratch.STRUCT, 64).order(ByteOrder.nativeOrder())));
        }
    }
}
