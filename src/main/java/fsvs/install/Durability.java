package fsvs.install;

import fsvs.disk.Disk;
import fsvs.posix.Directory;
import fsvs.posix.Handle;
import fsvs.tree.TreePath;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Set;

/** Gets changes onto the disk: one by one for a small installation, by syncing whole file systems for a large one. */
final class Durability {
    /** Up to here, syncing each file is cheaper than waiting for everything else that is pending on the file system. */
    private static final int FEW_STEPS = 32;

    private final Disk disk;
    private final boolean oneByOne;
    private final Set<TreePath> directories = new LinkedHashSet<>();

    Durability(Disk disk, int steps) {
        this.disk = disk;
        this.oneByOne = steps <= FEW_STEPS;
    }

    /** Takes over what another has noted and not yet synced. */
    void absorb(Durability other) {
        directories.addAll(other.directories);
    }

    /** Notes that an entry in, or at, a directory was written. */
    void wrote(Handle entry, TreePath directory) {
        if (oneByOne && entry.canSync()) {
            entry.sync();
        }
        changed(directory);
    }

    /** Notes that a directory's names changed. */
    void changed(TreePath directory) {
        directories.add(directory);
    }

    /** Makes all that was noted durable. */
    void sync() {
        Set<Long> devices = new HashSet<>();
        for (TreePath path : directories) {
            Directory directory = disk.directory(path);
            if (directory == null || !directory.canSync()) {
                continue;
            }
            if (oneByOne) {
                directory.sync();
            } else if (devices.add(directory.stat().device())) {
                directory.syncFileSystem();
            }
        }
        directories.clear();
    }
}
