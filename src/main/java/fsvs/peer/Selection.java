package fsvs.peer;

import fsvs.posix.HostPaths;
import fsvs.scan.Scope;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Turns the paths on a command line into a part of the tree. */
final class Selection {
    private Selection() {}

    /** Paths are relative to the top, or absolute within one of the roots. None means everything. */
    static Scope of(List<String> paths, List<String> roots, Predicate<TreePath> known) {
        List<TreePath> tops = new ArrayList<>();
        for (String given : paths) {
            TreePath path = given.startsWith("/") ? absolute(given, roots) : relative(given);
            if (!path.isRoot() && !known.test(path)) {
                throw new Failure("Neither side has \"" + given + "\". Paths are relative to the top of the tree.");
            }
            tops.add(path);
        }
        return tops.isEmpty() ? Scope.EVERYTHING : Scope.of(tops, Scope.UNLIMITED);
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
}
