package fsvs.internal.system.locks;

import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.MountTable;
import fsvs.posix.Stat;
import fsvs.tree.OsText;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** The locks that processes hold, as /proc/locks lists them. Trying a lock could make its owner's next attempt fail. */
public final class FileLocks {
    private FileLocks() {}

    /** Whether some process holds a lock on a file. */
    public static boolean isLocked(String path) {
        return !locksOn(path).isEmpty();
    }

    /** Whether a process holds a lock on a file, other than those that have started this one. */
    public static boolean isLockedByStranger(String path) {
        // Such a line has the holder's number before the file's; it is negative for a lock that belongs to an open
        // file.
        return locksOn(path).stream()
                .map(line -> line.replaceFirst("^.* (-?[0-9]+) [0-9a-f]+:[0-9a-f]+:[0-9]+ .*$", "$1"))
                .anyMatch(pid -> pid.matches("[1-9][0-9]*") && !isAncestor(Long.parseLong(pid)));
    }

    private static boolean isAncestor(long pid) {
        return Stream.iterate(
                        Optional.of(ProcessHandle.current()),
                        Optional::isPresent,
                        process -> process.flatMap(ProcessHandle::parent))
                .anyMatch(process -> process.orElseThrow().pid() == pid);
    }

    /** The lines of /proc/locks that are about a file. */
    private static List<String> locksOn(String path) {
        Stat stat = HostFiles.stat(path);
        byte[] table = stat == null ? null : HostFiles.read("/proc/locks");
        if (stat == null
                || table == null
                || !OsText.decode(table).contains(":" + Long.toUnsignedString(stat.inode()) + " ")) {
            return List.of();
        }
        // On btrfs, stat gives the number of the subvolume, and /proc/locks that of the whole file system.
        List<String> devices = new ArrayList<>(List.of(stat.deviceMajor() + ":" + stat.deviceMinor()));
        MountTable.deviceOf(HostPaths.real(path)).ifPresent(devices::add);
        return OsText.decode(table)
                .lines()
                .filter(line -> devices.stream().anyMatch(device -> lists(line, device, stat.inode())))
                .toList();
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
