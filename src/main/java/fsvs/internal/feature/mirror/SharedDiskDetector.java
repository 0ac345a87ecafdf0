package fsvs.internal.feature.mirror;

import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.MountTable;
import fsvs.posix.Stat;
import fsvs.tree.Kind;
import java.util.Collections;
import java.util.HashSet;
import java.util.Set;

/** Finds out which places are lost together with one disk. */
final class SharedDiskDetector {
    private static final int DEEPEST_STACK = 8;

    private SharedDiskDetector() {}

    /** Whether two resolved paths lie on one file system, or on partitions or volumes of one disk. */
    static boolean areShared(String path, String other) {
        return !Collections.disjoint(below(path), below(other));
    }

    private static Set<String> below(String path) {
        Set<String> drives = new HashSet<>();
        Stat stat = HostFiles.stat(path);
        if (stat != null) {
            drives.add(stat.deviceMajor() + ":" + stat.deviceMinor());
            // Each subvolume of btrfs has a number of its own, which belongs to no disk.
            Stat source = MountTable.sourceOf(path)
                    .filter(name -> name.startsWith("/dev/"))
                    .map(HostFiles::stat)
                    .orElse(null);
            String device = source != null && source.kind() == Kind.BLOCK_DEVICE
                    ? source.rdevMajor() + ":" + source.rdevMinor()
                    : stat.deviceMajor() + ":" + stat.deviceMinor();
            addDisks("/sys/dev/block/" + device, 0, drives);
        }
        return drives;
    }

    private static void addDisks(String link, int depth, Set<String> drives) {
        if (depth < DEEPEST_STACK && HostFiles.exists(link)) {
            String device = HostPaths.real(link);
            String disk = HostFiles.exists(device + "/partition") ? HostPaths.parent(device) : device;
            drives.add(disk);
            HostFiles.list(disk + "/slaves").forEach(name -> addDisks(disk + "/slaves/" + name, depth + 1, drives));
        }
    }
}
