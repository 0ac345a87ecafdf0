package fsvs.install;

import fsvs.disk.Disk;
import fsvs.posix.Directory;
import fsvs.posix.Handle;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Gets changes onto the disk: one by one for a small installation, by syncing whole file systems for a large one. */
final class DiskSync {
    /** Up to here, syncing each file is cheaper than waiting for everything else that is pending on the file system. */
    private static final int FEW_STEPS = 32;

    private final Disk disk;
    private final boolean oneByOne;
    private final Set<TreePath> directories = new LinkedHashSet<>();

    /** By device, a descriptor that was open before anything was written there. */
    private final Map<Long, Directory> witnesses = new HashMap<>();

    private @Nullable Directory lastWatched;

    DiskSync(Disk disk, int steps) {
        this.disk = disk;
        this.oneByOne = steps <= FEW_STEPS;
    }

    /** Takes over what another has noted and not yet synced. */
    void absorb(DiskSync other) {
        directories.addAll(other.directories);
    }

    /**
     * Announces that a file will be written in a directory. Linux tells a descriptor of no failed write that another
     * thread or process was told of before it was opened, so the one to sync through is opened now.
     */
    void willWriteIn(Directory directory) {
        if (!oneByOne && !directory.equals(lastWatched) && directory.canSync()) {
            witnesses.computeIfAbsent(directory.stat().device(), device -> directory.reopen());
            lastWatched = directory;
        }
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
        witnesses.values().forEach(Directory::syncFileSystem);
        Set<Long> devices = new HashSet<>(witnesses.keySet());
        release();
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

    /** Closes the descriptors that are held for the next {@link #sync}. */
    void release() {
        witnesses.values().forEach(Directory::close);
        witnesses.clear();
        lastWatched = null;
    }
}
