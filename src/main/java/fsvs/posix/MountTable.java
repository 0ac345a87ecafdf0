package fsvs.posix;

import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The mounts that this process sees. */
public final class MountTable {
    private MountTable() {}

    /**
     * For each mount point, what is mounted there: the type of file system and the directory of it, which unlike a
     * device's number survive a reboot. Null without /proc.
     */
    public static @Nullable Map<String, String> read() {
        String table = text();
        return table == null ? null : parse(table);
    }

    /**
     * What is mounted in a tree, its root included, in the form of {@link #read}. Empty without /proc, which is not the
     * same as a tree without mounts.
     *
     * @param root a resolved path
     */
    public static Optional<NavigableMap<TreePath, String>> within(String root) {
        Map<String, String> table = read();
        return table == null ? Optional.empty() : Optional.of(within(root, table));
    }

    static NavigableMap<TreePath, String> within(String root, Map<String, String> table) {
        NavigableMap<TreePath, String> mounts = new TreeMap<>();
        for (Map.Entry<String, String> mount : table.entrySet()) {
            TreePath inside = HostPaths.within(root, mount.getKey());
            if (inside != null) {
                mounts.put(inside, mount.getValue());
            }
        }
        return mounts;
    }

    static Map<String, String> parse(String table) {
        Map<String, String> mounts = new HashMap<>();
        Mount.parse(table).forEach((point, mount) -> mounts.put(point, mount.type() + " " + mount.root()));
        return mounts;
    }

    /** What is mounted where a resolved path lies, such as {@code /dev/sda1}; empty without /proc. */
    public static Optional<String> sourceOf(String path) {
        return holding(path).map(Mount::source);
    }

    /** The {@code MAJOR:MINOR} of that file system, which on btrfs is not the number that {@code stat} gives. */
    public static Optional<String> deviceOf(String path) {
        return holding(path).map(Mount::device);
    }

    private static Optional<Mount> holding(String path) {
        return Optional.ofNullable(text()).flatMap(table -> holding(path, table));
    }

    static Optional<Mount> holding(String path, String table) {
        return Mount.parse(table).values().stream()
                .filter(mount -> HostPaths.within(mount.point(), path) != null)
                .max(Comparator.comparingInt(mount -> mount.point().length()));
    }

    private static @Nullable String text() {
        byte[] table = HostFiles.read("/proc/self/mountinfo");
        return table == null ? null : OsText.decode(table);
    }

    /**
     * One mounted file system.
     *
     * @param device its {@code MAJOR:MINOR} as the kernel knows it, which on btrfs is not the number that {@code stat} gives
     * @param root the directory of the file system that shows at the mount point
     * @param source what was mounted, such as {@code /dev/sda1}
     */
    record Mount(String point, String device, String type, String root, String source) {
        private static final int DEVICE_FIELD = 2;
        private static final int ROOT_FIELD = 3;
        private static final int POINT_FIELD = 4;

        /** The mounts in the text of /proc/self/mountinfo, by mount point. A later line is mounted over an earlier one. */
        static Map<String, Mount> parse(String table) {
            Map<String, Mount> mounts = new HashMap<>();
            for (String line : table.split("\n", -1)) {
                List<String> fields = List.of(line.split(" ", -1));
                int separator = fields.indexOf("-");
                if (separator > POINT_FIELD && separator + 2 < fields.size()) {
                    Mount mount = new Mount(
                            unescaped(fields.get(POINT_FIELD)),
                            fields.get(DEVICE_FIELD),
                            fields.get(separator + 1),
                            fields.get(ROOT_FIELD),
                            unescaped(fields.get(separator + 2)));
                    mounts.put(mount.point(), mount);
                }
            }
            return mounts;
        }

        /** The kernel writes these four in octal. */
        private static String unescaped(String field) {
            return field.replace("\\040", " ")
                    .replace("\\011", "\t")
                    .replace("\\012", "\n")
                    .replace("\\134", "\\");
        }
    }
}
