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
    private final Map<Long, Directory> openedEarly = new HashMap<>();

    private @Nullable Directory lastWatched;

    DiskSync(Disk disk, int steps) {
        this.disk = disk;
        this.oneByOne = steps <= FEW_STEPS;
    }

    /** Takes over the directories that another thread has changed and not yet synced. */
    void absorb(DiskSync other) {
        directories.addAll(other.directories);
    }

    /**
     * Announces that a file will be written in a directory. The descriptor to sync through is opened now: one opened
     * later would miss a write error that Linux had already reported to another thread or process.
     */
    void willWriteIn(Directory directory) {
        if (!oneByOne && !directory.equals(lastWatched) && directory.canSync()) {
            openedEarly.computeIfAbsent(directory.stat().device(), device -> directory.reopen());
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
        openedEarly.values().forEach(Directory::syncFileSystem);
        Set<Long> devices = new HashSet<>(openedEarly.keySet());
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
        openedEarly.values().forEach(Directory::close);
        openedEarly.clear();
        lastWatched = null;
    }
}
