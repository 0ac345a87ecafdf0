package fsvs.posix;

import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The mounts that this process sees. */
public final class MountTable {
    private static final int ROOT_FIELD = 3;
    private static final int POINT_FIELD = 4;

    private MountTable() {}

    /**
     * For each mount point, what is mounted there: the type of file system and the directory of it, which unlike a
     * device's number survive a reboot. Null without /proc.
     */
    public static @Nullable Map<String, String> read() {
        byte[] table = HostFiles.read("/proc/self/mountinfo");
        return table == null ? null : parse(OsText.decode(table));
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

    /** A later line is mounted over an earlier one. */
    static Map<String, String> parse(String table) {
        Map<String, String> mounts = new HashMap<>();
        for (String line : table.split("\n", -1)) {
            List<String> fields = List.of(line.split(" ", -1));
            int separator = fields.indexOf("-");
            if (separator > POINT_FIELD && separator + 1 < fields.size()) {
                mounts.put(
                        unescaped(fields.get(POINT_FIELD)), fields.get(separator + 1) + " " + fields.get(ROOT_FIELD));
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
