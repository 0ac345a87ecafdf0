package fsvs.internal.copy.remote;

import fsvs.internal.svn.history.PastEntry;
import fsvs.tree.TreePath;
import org.jspecify.annotations.Nullable;

/** What shows in a tree where one URL has nothing of its own. */
public interface LowerLayers {
    LowerLayers NONE = (path, revision) -> null;

    /** @param revision of that URL, which says what it hides; the result is null for nothing */
    @Nullable
    PastEntry at(TreePath path, long revision);
}
