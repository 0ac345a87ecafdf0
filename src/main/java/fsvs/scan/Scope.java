package fsvs.scan;

import fsvs.tree.TreePath;
import java.util.Collection;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;

/**
 * The part of a tree that a command is about.
 *
 * @param depth how many levels below each top count; {@link #UNLIMITED} for all
 */
public record Scope(NavigableSet<TreePath> tops, int depth) {
    public static final int UNLIMITED = Integer.MAX_VALUE;
    public static final Scope EVERYTHING = of(List.of(TreePath.ROOT), UNLIMITED);

    public static Scope of(Collection<TreePath> tops, int depth) {
        return new Scope(new TreeSet<>(tops), depth);
    }

    /** How many levels below a path are still covered; negative if the path itself is not. */
    public int levelsBelow(TreePath path) {
        if (depth == UNLIMITED && tops.contains(TreePath.ROOT)) {
            return UNLIMITED;
        }
        TreePath top = path;
        int distance = 0;
        for (; !tops.contains(top); top = top.parent()) {
            if (top.isRoot()) {
                return -1;
            }
            distance++;
        }
        return depth == UNLIMITED ? UNLIMITED : depth - distance;
    }

    public boolean covers(TreePath path) {
        return levelsBelow(path) >= 0;
    }

    /** Whether a path is a top or lies on the way to one. */
    public boolean leadsTo(TreePath path) {
        TreePath next = tops.ceiling(path);
        return next != null && path.contains(next);
    }
}
