package fsvs.install;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.posix.Directory;
import fsvs.posix.Handle;
import fsvs.posix.Host;
import fsvs.posix.Stat;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Checks, just before each change, that an entry is still what the planner saw, and unlocks what is locked against changes. */
final class ReplaceGuard {
    static final int OWNER_ALL = 0700;

    private final Disk disk;
    private final Set<TreePath> unlocked = new HashSet<>();
    /** Changing one name of an inode changes the ctime of all; these are the versions that our own changes left. */
    private final Map<Stat.Inode, Stat> ownChanges = new HashMap<>();

    ReplaceGuard(Disk disk) {
        this.disk = disk;
    }

    /** Unlocks a directory so that children can be added and removed; null if it is gone. The finisher relocks it. */
    @Nullable
    Directory writable(TreePath path) {
        Directory directory = disk.directory(path);
        if (directory != null && unlocked.add(path)) {
            unlock(directory);
        }
        return directory;
    }

    static void unlock(Directory directory) {
        Stat stat = directory.stat();
        if (stat.flags() != 0) {
            directory.setFlags(0);
        }
        if ((stat.mode() & OWNER_ALL) != OWNER_ALL && stat.uid() == Host.uid() && stat.uid() != 0) {
            directory.chmod(stat.permissions() | OWNER_ALL);
        }
    }

    /** Removes a socket, which planners do not see and which holds no data. False if something else has the name. */
    static boolean removeSocket(Directory parent, Bytes name) {
        Stat stat = parent.stat(name);
        return stat != null && stat.isSocket() && parent.remove(name);
    }

    /** Whether nothing has happened to an entry, or to its absence, since it was found. */
    boolean isUntouched(TreePath path, @Nullable Found expected) {
        Stat now = disk.stat(path);
        if (now == null || expected == null) {
            return now == null && expected == null;
        }
        if (!now.identity().equals(expected.stat().identity()) || now.kind() != expected.kind()) {
            return false;
        }
        if (now.isDirectory()) {
            return true;
        }
        if (!now.sameVersion(ownChanges.getOrDefault(now.identity(), expected.stat()))) {
            return false;
        }
        try {
            // An edit within the tick of an unsettled stamp shows only in the content.
            return expected.stamp().settled()
                    || !expected.isContentAtHand()
                    || expected.readContent().equals(expected.content());
        } catch (Found.Vanished e) {
            return false;
        }
    }

    /** Runs a change to an existing entry with its flags lifted. Other names of it keep the flags, and still count as untouched. */
    void change(Found entry, Runnable change) {
        if (entry.stat().flags() == 0 && (entry.isDirectory() || entry.stat().links() == 1)) {
            change.run();
            return;
        }
        try (Handle handle = disk.open(entry.path(), entry.kind())) {
            int flags = handle == null ? 0 : handle.stat().flags();
            if (handle != null && flags != 0) {
                handle.setFlags(0);
            }
            try {
                change.run();
            } finally {
                if (handle != null && flags != 0 && handle.stat().links() > 0) {
                    handle.setFlags(flags);
                }
            }
            if (handle != null) {
                noteOwnChange(handle.stat());
            }
        }
    }

    void noteOwnChange(Stat after) {
        ownChanges.put(after.identity(), after);
    }
}
