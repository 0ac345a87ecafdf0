package fsvs.internal.feature.purge;

import fsvs.internal.svn.transfer.HistoryFilter;
import fsvs.internal.svn.transfer.LocalHistory;
import fsvs.internal.svn.transfer.NodeChange;
import fsvs.internal.svn.transfer.RevisionSink;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** When each path of a repository came and went, and from where. Paths are stored names from the repository's root. */
final class PathLifetimes implements RevisionSink {
    private final Map<TreePath, NavigableSet<Long>> births = new HashMap<>();
    private final Map<TreePath, NavigableSet<Long>> deaths = new HashMap<>();
    private final List<Copy> copies = new ArrayList<>();
    private final List<Version> versions = new ArrayList<>();
    private long revision;

    record Copy(long revision, TreePath destination, TreePath source, long sourceRevision) {}

    /** @param text null if the revision gave the path none, or an empty one */
    record Version(long revision, TreePath path, @Nullable Md5 text, long length) {}

    static PathLifetimes of(LocalHistory history) {
        PathLifetimes lifetimes = new PathLifetimes();
        for (long revision = 1; revision <= history.head(); revision++) {
            history.replay(revision, HistoryFilter.NONE, lifetimes);
        }
        return lifetimes;
    }

    @Override
    public void begin(long number, Map<String, Bytes> properties) {
        revision = number;
    }

    @Override
    public void node(NodeChange change) {
        NodeChange.Action action = change.action();
        if (action == NodeChange.Action.DELETE || action == NodeChange.Action.REPLACE) {
            deaths.computeIfAbsent(change.path(), path -> new TreeSet<>()).add(revision);
        }
        if (action == NodeChange.Action.ADD || action == NodeChange.Action.REPLACE) {
            births.computeIfAbsent(change.path(), path -> new TreeSet<>()).add(revision);
        }
        NodeChange.Origin origin = change.origin();
        if (origin != null) {
            copies.add(new Copy(revision, change.path(), origin.path(), origin.revision()));
        }
        NodeChange.Text text = change.text();
        if (action != NodeChange.Action.DELETE) {
            long length = text == null ? 0 : text.length();
            versions.add(new Version(revision, change.path(), text == null || length == 0 ? null : text.md5(), length));
        }
    }

    @Override
    public void end() {}

    List<Copy> copies() {
        return copies;
    }

    List<Version> versions() {
        return versions;
    }

    private static Stream<NavigableSet<Long>> atOrAbove(Map<TreePath, NavigableSet<Long>> events, TreePath path) {
        return Stream.iterate(path, above -> !above.isRoot(), TreePath::parent)
                .flatMap(above -> Stream.ofNullable(events.get(above)));
    }

    /** The revision that brought what a path holds in this one. */
    long start(TreePath path, long at) {
        return atOrAbove(births, path)
                .flatMap(revisions -> Stream.ofNullable(revisions.floor(at)))
                .max(Long::compare)
                .orElse(0L);
    }

    /** The first later revision that takes it away; the greatest number if none does. */
    long end(TreePath path, long at) {
        return atOrAbove(deaths, path)
                .flatMap(revisions -> Stream.ofNullable(revisions.higher(at)))
                .min(Long::compare)
                .orElse(Long.MAX_VALUE);
    }

    /** Whether a path at or below a copy's destination is what the copy brought, and nothing that was put in its place. */
    boolean isBrought(Copy copy, TreePath path) {
        for (TreePath above = path; !above.equals(copy.destination()); above = above.parent()) {
            if (deaths.getOrDefault(above, Collections.emptyNavigableSet()).contains(copy.revision())) {
                return false;
            }
        }
        return true;
    }
}
