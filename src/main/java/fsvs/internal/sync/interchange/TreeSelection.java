package fsvs.internal.sync.interchange;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.posix.HostPaths;
import fsvs.scan.Scope;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.NavigableMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The part of a tree that a command is about. What lies outside is neither changed nor taken for deleted.
 *
 * @param excluded the tops of what is left out of the scope; never changed
 */
public record TreeSelection(Scope scope, SortedSet<TreePath> excluded) {
    public static final TreeSelection WHOLE = new TreeSelection(Scope.EVERYTHING, Collections.emptySortedSet());

    /** All that lies at or below these paths; without any, the whole tree. */
    public static TreeSelection below(Collection<TreePath> tops) {
        return tops.isEmpty() ? WHOLE : new TreeSelection(Scope.of(tops, Scope.UNLIMITED), WHOLE.excluded);
    }

    /**
     * The part that the operands of a command line name.
     *
     * @param operands relative to the top, or absolute within one of the roots
     * @param known whether either side has a path, so that a typing error is no silent success
     */
    public static TreeSelection named(List<String> operands, List<String> roots, Predicate<TreePath> known) {
        List<TreePath> tops = new ArrayList<>();
        for (String given : operands) {
            TreePath path = given.startsWith("/") ? absolute(given, roots) : relative(given);
            if (!path.isRoot() && !known.test(path)) {
                throw new Failure("Neither side has \"" + given + "\". Paths are relative to the top of the tree.");
            }
            tops.add(path);
        }
        return below(tops);
    }

    /** Resolves a path against a root. A leading slash is ignored, unless the path is absolute within that root. */
    public static TreePath counted(String root, String given) {
        TreePath inside = given.startsWith("/") ? HostPaths.within(root, HostPaths.realParent(given)) : null;
        return inside != null ? inside : relative(given);
    }

    private static TreePath relative(String given) {
        return TreePath.of(Stream.of(given.split("/", -1))
                .filter(name -> !name.isEmpty() && !name.equals("."))
                .collect(Collectors.joining("/")));
    }

    private static TreePath absolute(String given, List<String> roots) {
        for (String root : roots) {
            TreePath path = HostPaths.within(root, HostPaths.realParent(given));
            if (path != null) {
                return path;
            }
        }
        throw new Failure("\"" + given + "\" is outside the tree.");
    }

    public TreeSelection without(Collection<TreePath> tops) {
        SortedSet<TreePath> all = new TreeSet<>(excluded);
        all.addAll(tops);
        return new TreeSelection(scope, all);
    }

    /** Excludes those of the given resolved paths that lie in the tree, such as a command's own files. */
    public TreeSelection withoutHostPaths(String root, Collection<String> paths) {
        List<TreePath> inside = new ArrayList<>();
        for (String path : paths) {
            TreePath place = HostPaths.within(root, path);
            if (place != null && !place.isRoot()) {
                inside.add(place);
            }
        }
        return without(inside);
    }

    public boolean excludes(TreePath path) {
        for (TreePath top : excluded) {
            if (top.contains(path)) {
                return true;
            }
        }
        return false;
    }

    public boolean covers(TreePath path) {
        return scope.covers(path) && !excludes(path);
    }

    /** Whether a directory lies on the way to this part. */
    public boolean leadsThrough(TreePath directory) {
        return scope.leadsTo(directory) && !excludes(directory);
    }

    /** What a tree holds of this part, below its root. */
    public NavigableMap<TreePath, Found> entries(Disk disk, Monitor monitor) {
        NavigableMap<TreePath, Found> entries = new TreeMap<>();
        monitor.begin("Scanning", 0, 0);
        disk.walk(TreePath.ROOT, found -> {
            monitor.advance(1, 0);
            if (covers(found.path())) {
                entries.put(found.path(), found);
                return true;
            }
            return leadsThrough(found.path());
        });
        return entries;
    }
}
