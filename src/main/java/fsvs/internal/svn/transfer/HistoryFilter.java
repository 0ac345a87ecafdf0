package fsvs.internal.svn.transfer;

import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.Map;

/** What a rewritten history leaves out. */
public interface HistoryFilter {
    /** Leaves everything in. */
    HistoryFilter NONE = new HistoryFilter() {};

    /** Whether a revision keeps its tree. One that does not changes nothing, and the next that does makes up for it. */
    default boolean keeps(long revision) {
        return true;
    }

    /** Whether a revision loses a path, which it also does if it loses a directory above it. */
    default boolean hides(TreePath path, long revision) {
        return false;
    }

    /** False only if no revision loses anything below a directory that it keeps. */
    default boolean hidesBelow(TreePath directory) {
        return false;
    }

    /** The properties that a revision gets in place of these. */
    default Map<String, Bytes> properties(long revision, Map<String, Bytes> original) {
        return original;
    }
}
