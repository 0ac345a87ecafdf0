package fsvs.internal.system.locks;

import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.MountTable;
import fsvs.posix.Stat;
import fsvs.tree.OsText;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** The locks that processes hold, as /proc/locks lists them. Trying a lock could make its owner's next attempt fail. */
public final class FileLocks {
    private FileLocks() {}

    /** Whether some process holds a lock on a file. */
    public static boolean isLocked(String path) {
        Stat stat = HostFiles.stat(path);
        byte[] table = stat == null ? null : HostFiles.read("/proc/locks");
        if (stat == null || table == null) {
            return false;
        }
        // On btrfs, stat gives the number of the subvolume, and /proc/locks that of the whole file system.
        List<String> devices = new ArrayList<>(List.of(stat.deviceMajor() + ":" + stat.deviceMinor()));
        MountTable.deviceOf(HostPaths.real(path)).ifPresent(devices::add);
        return devices.stream().anyMatch(device -> lists(OsText.decode(table), device, stat.inode()));
    }

    /** @param device {@code MAJOR:MINOR} in decimal; the table has both in hexadecimal */
    static boolean lists(String table, String device, long inode) {
        int colon = device.indexOf(':');
        return table.contains(String.format(
                Locale.ROOT,
                " %02x:%02x:%s ",
                Integer.parseInt(device.substring(0, colon)),
                Integer.parseInt(device.substring(colon + 1)),
                Long.toUnsignedString(inode)));
    }
}
