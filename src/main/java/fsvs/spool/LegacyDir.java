package fsvs.spool;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import fsvs.posix.HostFiles;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reads the spool files of FSVS in C: {@code dir} version 6, {@code revs}, {@code prop} and {@code Copy}. */
public final class LegacyDir {
    static final String SIGNATURE = "6 64 ";
    private static final int HEADER = 64;
    private static final int FIELDS = 16;
    private static final String REMOVAL = "FSVS:INTERNAL-\nto-be-removed\n";

    private LegacyDir() {}

    /** One line of {@code dir}. Times are whole seconds; a link's target is known only by the MD5 of its stored text. */
    public record Row(
            TreePath path,
            int mode,
            long ctime,
            long mtime,
            int flags,
            String device,
            @Nullable Md5 md5,
            long size,
            long revision,
            int url,
            long inode,
            int uid,
            int gid) {}

    /** One pair of {@code Copy}. */
    public record Copy(TreePath destination, long revision, String url) {}

    /** The rows in path order. */
    public static List<Row> rows(Spool spool) {
        return rows(spool.file("dir"), requireNonNull(SealedFile.map(spool.file("dir"))));
    }

    static List<Row> rows(String path, ByteBuffer file) {
        try {
            return rows(ISO_8859_1.decode(file).toString());
        } catch (IllegalArgumentException | IndexOutOfBoundsException | Failure e) {
            throw new Failure("\"" + path + "\" is damaged or cut off.\n" + SealedFile.SYNC_REPOS, e);
        }
    }

    private static List<Row> rows(String text) {
        int count = Integer.parseInt(text.substring(0, HEADER).split(" ", -1)[2]);
        List<Row> rows = new ArrayList<>();
        for (int at = HEADER; at < text.length(); ) {
            int end = text.indexOf("\0\n", at);
            String[] field = text.substring(at, end).split(" ", FIELDS);
            TreePath path = rows.isEmpty()
                    ? TreePath.ROOT
                    : rows.get(Integer.parseInt(field[11]) - 1).path().child(Bytes.of(field[15].getBytes(ISO_8859_1)));
            rows.add(new Row(
                    path,
                    Integer.parseInt(field[0], 8),
                    Long.parseUnsignedLong(field[1], 16),
                    Long.parseUnsignedLong(field[2], 16),
                    Integer.parseInt(field[3], 16),
                    field[4],
                    Md5.parse(field[5]),
                    Long.parseLong(field[6]),
                    Long.parseLong(field[7]),
                    Integer.parseInt(field[8]),
                    Long.parseUnsignedLong(field[10]),
                    (int) Long.parseLong(field[13]),
                    (int) Long.parseLong(field[14])));
            at = end + 2;
        }
        if (rows.size() != count || count == 0) {
            throw new IllegalArgumentException("rows are missing");
        }
        rows.sort(Comparator.comparing(Row::path));
        return rows;
    }

    /** The current revision of each URL, by internal number. */
    public static Map<Integer, Long> revisions(Spool spool) {
        Map<Integer, Long> revisions = new TreeMap<>();
        byte[] text = HostFiles.read(spool.file("revs"));
        for (String line : text == null
                ? List.<String>of()
                : new String(text, ISO_8859_1).lines().toList()) {
            if (!line.matches("[0-9]{1,9} [0-9]{1,10}( [0-9]+){4}")) {
                throw new Failure("\"" + spool.file("revs") + "\" is damaged.\n" + SealedFile.SYNC_REPOS);
            }
            String[] fields = line.split(" ", -1);
            revisions.put(Integer.valueOf(fields[0]), Long.valueOf(fields[1]));
        }
        return revisions;
    }

    static PropertyChanges properties(String path, ByteBuffer file) {
        SortedMap<String, Optional<Bytes>> changes = new TreeMap<>();
        Gdbm.read(path, file)
                .forEach((name, value) -> changes.put(
                        name.toString(),
                        Optional.of(value).filter(text -> !text.toString().startsWith(REMOVAL))));
        return new PropertyChanges(changes);
    }

    /** The pending copies; null unless the file is one of FSVS in C. */
    public static @Nullable List<Copy> copies(String path) {
        ByteBuffer file = SealedFile.map(path);
        if (file == null || !Gdbm.isGdbm(file)) {
            return null;
        }
        List<Copy> copies = new ArrayList<>();
        Gdbm.read(path, file).forEach((destination, source) -> {
            String[] fields = source.toString().split(" ", 3);
            if (fields.length < 3 || !fields[1].matches("[0-9]{1,10}")) {
                throw new Failure("Cannot read the copy source of \"" + destination + "\" in \"" + path
                        + "\".\nCommit the pending copies with FSVS in C first.");
            }
            copies.add(new Copy(TreePath.of(destination), Long.parseLong(fields[1]), fields[2]));
        });
        return copies;
    }

    /** Keeps a file of FSVS in C under its name plus {@code .fsvs-c}, unless that was done before. */
    public static void keepAside(String path) {
        ByteBuffer file = SealedFile.map(path);
        if (file != null && !SealedFile.isSealed(file) && !HostFiles.exists(path + ".fsvs-c")) {
            byte[] bytes = new byte[file.limit()];
            file.get(0, bytes);
            HostFiles.replace(path + ".fsvs-c", 0600, bytes);
        }
    }
}
