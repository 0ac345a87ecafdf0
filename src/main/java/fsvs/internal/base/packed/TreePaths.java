package fsvs.internal.base.packed;

import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.Predicate;

/** Operations on paths and on collections of them, beyond those of {@link TreePath}. */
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

    /** The directories above a path, nearest first, without the root. */
    public static List<TreePath> ancestors(TreePath path) {
        return path.isRoot() ? List.of() : selfAndAncestors(path.parent());
    }

    /** A path and the directories above it, nearest first, without the root. */
    public static List<TreePath> selfAndAncestors(TreePath path) {
        List<TreePath> paths = new ArrayList<>();
        for (TreePath above = path; !above.isRoot(); above = above.parent()) {
            paths.add(above);
        }
        return paths;
    }

    /** Whether a path or a directory above it passes a test. The root is not tested. */
    public static boolean anyAtOrAbove(TreePath path, Predicate<TreePath> test) {
        for (TreePath above = path; !above.isRoot(); above = above.parent()) {
            if (test.test(above)) {
                return true;
            }
        }
        return false;
    }

    /** The part of a map that lies below a directory, without the directory itself. */
    public static <V> NavigableMap<TreePath, V> below(TreePath directory, NavigableMap<TreePath, V> map) {
        return directory.subtreeOf(map).tailMap(directory, false);
    }
}
