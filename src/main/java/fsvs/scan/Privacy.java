package fsvs.scan;

import fsvs.config.Group;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.posix.Stat;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * What happens to new entries that not everyone may read, by their own mode or by that of a directory below the root.
 *
 * @param group that private files join; null to leave private entries out
 */
public record Privacy(@Nullable Group group) {
    /** Whether others are kept from reading a file, or from entering a directory. */
    public static boolean isClosed(Kind kind, int mode) {
        return (mode & (kind == Kind.DIRECTORY ? 01 : 04)) == 0;
    }

    public static boolean isPrivate(Found entry, Disk disk) {
        boolean closed =
                !entry.path().isRoot() && isClosed(entry.kind(), entry.stat().mode());
        for (TreePath above = entry.path().parent(); !closed && !above.isRoot(); above = above.parent()) {
            Stat stat = disk.stat(above);
            closed = stat == null || isClosed(Kind.DIRECTORY, stat.mode());
        }
        return closed;
    }
}
