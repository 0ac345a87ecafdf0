package fsvs.internal.base.packed;

import fsvs.tree.TreePath;
import java.util.Collection;
import java.util.NavigableSet;
import java.util.TreeSet;

/** Operations on several paths at once. */
public final class TreePaths {
    private TreePaths() {}

    /** The paths that do not lie below another of them. */
    public static NavigableSet<TreePath> outermost(Collection<TreePath> paths) {
        NavigableSet<TreePath> tops = new TreeSet<>();
        for (TreePath path : new TreeSet<>(paths)) {
            if (tops.isEmpty() || !tops.last().contains(path)) {
                tops.add(path);
            }
        }
        return tops;
    }
}
