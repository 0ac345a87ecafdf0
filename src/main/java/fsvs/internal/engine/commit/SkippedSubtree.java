package fsvs.internal.engine.commit;

import fsvs.tree.TreePath;
import org.jspecify.annotations.Nullable;

/** The subtree that a walk in path order is passing over; at first none. */
final class SkippedSubtree {
    private @Nullable TreePath top;

    void moveTo(TreePath path) {
        top = path;
    }

    boolean holds(TreePath path) {
        return top != null && top.contains(path);
    }
}
