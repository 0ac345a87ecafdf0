package fsvs.internal.feature.purge;

import fsvs.internal.svn.transfer.LocalHistory;
import fsvs.tree.TreePath;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The paths that go with some named ones: every copy of them, and the names that they had before a rename. Such a path
 * goes only for the revisions in which it holds that file, so another file of the same name keeps its history. The source
 * of a copy that was no rename stays.
 */
final class RelatedPaths {
    private final PathLifetimes lifetimes;
    private final LocalHistory history;
    private final NavigableMap<TreePath, Set<Stretch>> stretches = new TreeMap<>();
    private final Deque<Stretch> unfollowed = new ArrayDeque<>();

    /** A path with all below it, from one revision to just before another. */
    record Stretch(TreePath path, long from, long to) {
        boolean covers(long revision) {
            return from <= revision && revision < to;
        }
    }

    RelatedPaths(LocalHistory history, PathLifetimes lifetimes, Collection<TreePath> named) {
        this.history = history;
        this.lifetimes = lifetimes;
        named.forEach(path -> add(new Stretch(path, 0, Long.MAX_VALUE)));
        while (!unfollowed.isEmpty()) {
            Stretch stretch = unfollowed.pop();
            for (PathLifetimes.Copy copy : lifetimes.copies()) {
                followForward(stretch, copy);
                followBack(stretch, copy);
            }
        }
    }

    private void add(Stretch stretch) {
        boolean known = covering(stretch.path())
                .anyMatch(other -> other.from() <= stretch.from() && stretch.to() <= other.to());
        if (!known) {
            stretches.computeIfAbsent(stretch.path(), path -> new HashSet<>()).add(stretch);
            unfollowed.add(stretch);
        }
    }

    /** What of a stretch lies at or below one path, as it is named below another; null if nothing does. */
    private static @Nullable TreePath carried(Stretch stretch, TreePath from, TreePath to) {
        if (stretch.path().contains(from)) {
            return to;
        }
        return from.contains(stretch.path()) ? to.resolve(from.relativize(stretch.path())) : null;
    }

    private void followForward(Stretch stretch, PathLifetimes.Copy copy) {
        TreePath path =
                stretch.covers(copy.sourceRevision()) ? carried(stretch, copy.source(), copy.destination()) : null;
        if (path != null && connects(copy, path)) {
            add(new Stretch(path, copy.revision(), lifetimes.end(path, copy.revision())));
        }
    }

    private void followBack(Stretch stretch, PathLifetimes.Copy copy) {
        TreePath path =
                stretch.covers(copy.revision()) ? carried(stretch, copy.destination(), copy.destination()) : null;
        if (path == null || !connects(copy, path)) {
            return;
        }
        TreePath former = sourceOf(copy, path);
        // A rename deletes its source at once. A copy that brings back what was deleted earlier is the same file too.
        long end = lifetimes.end(former, copy.sourceRevision());
        if (end <= copy.revision()) {
            add(new Stretch(former, lifetimes.start(former, copy.sourceRevision()), end));
        }
    }

    private static TreePath sourceOf(PathLifetimes.Copy copy, TreePath path) {
        return copy.source().resolve(copy.destination().relativize(path));
    }

    private boolean connects(PathLifetimes.Copy copy, TreePath path) {
        return lifetimes.isBrought(copy, path) && history.has(sourceOf(copy, path), copy.sourceRevision());
    }

    private Stream<Stretch> covering(TreePath path) {
        return Stream.iterate(path, above -> !above.isRoot(), TreePath::parent)
                .flatMap(above -> stretches.getOrDefault(above, Set.of()).stream());
    }

    boolean hides(TreePath path, long revision) {
        for (TreePath above = path; !above.isRoot(); above = above.parent()) {
            for (Stretch stretch : stretches.getOrDefault(above, Set.of())) {
                if (stretch.covers(revision)) {
                    return true;
                }
            }
        }
        return false;
    }

    boolean hidesBelow(TreePath directory) {
        TreePath next = stretches.higherKey(directory);
        return next != null && directory.contains(next);
    }

    /** Whether some revision loses a path. */
    boolean hidesAtAnyTime(TreePath path) {
        return stretches.keySet().stream().anyMatch(top -> top.contains(path));
    }

    List<Stretch> stretches() {
        return stretches.values().stream().flatMap(Set::stream).toList();
    }
}
