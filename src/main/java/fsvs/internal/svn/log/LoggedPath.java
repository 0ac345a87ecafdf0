package fsvs.internal.svn.log;

import fsvs.internal.svn.fsfs.ChangedPath;
import fsvs.tree.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * A path that a revision names as changed.
 *
 * @param source what it is a copy of, if that lies below the same URL
 * @param stored the line of the revision's list
 * @param aboveUrl whether that line names a directory above the URL, for which the path is the URL's root
 */
public record LoggedPath(TreePath path, @Nullable TreePath source, ChangedPath stored, boolean aboveUrl) {
    /** Whether the entry stayed the same node, and was not added, deleted or replaced. */
    public boolean isModification() {
        return stored.action() == 'M';
    }

    /** Whether it was deleted or replaced. */
    public boolean removes() {
        return stored.action() == 'D' || stored.action() == 'R';
    }

    /** Whether it was added or replaced. */
    public boolean adds() {
        return stored.action() == 'A' || stored.action() == 'R';
    }

    /** Whether it is known that only a directory's own metadata changed. */
    public boolean isOfDirectoryItself() {
        return isModification() && stored.directory();
    }
}
