package fsvs.internal.svn.transfer;

import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.Map;

/** What a rewritten history leaves out. */
public interface HistoryFilter {
    /** Leaves everything in. */
    HistoryFilter NONE = new HistoryFilter() {};

    /** Whether a revision keeps its tree. One that does not becomes empty, and the next kept one has its changes. */
    default boolean keeps(long revision) {
        return true;
    }

    /** Whether a path is left out of a revision, by itself or with a directory above it. */
    default boolean hides(TreePath path, long revision) {
        return false;
    }

    /** Whether any revision may leave out something below this directory. */
    default boolean hidesBelow(TreePath directory) {
        return false;
    }

    /** The properties that a revision gets in place of these. */
    default Map<String, Bytes> properties(long revision, Map<String, Bytes> original) {
        return original;
    }
}
