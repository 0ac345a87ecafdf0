package fsvs.posix;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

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
