package fsvs.internal.copy.remote;

import fsvs.internal.base.packed.TreePaths;
import fsvs.repository.LogEntry;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.tree.TreePath;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The earlier versions of a URL's paths. The log is read once, when it is first needed. */
public final class PathVersions {
    /** Each version costs a request, so the search for one gives up after this many. */
    private static final int MOST_VERSIONS = 500;

    private final Repository repository;
    private final long oldest;
    private final long newest;
    /** For each path, the revisions that changed it, with the log's letter. */
    private @Nullable Map<TreePath, NavigableMap<Long, Character>> changes;

    public PathVersions(Repository repository, long newest) {
        this(repository, 1, newest);
    }

    /** Only what the revisions from {@code oldest} on have made. */
    public PathVersions(Repository repository, long oldest, long newest) {
        this.oldest = oldest;
        this.repository = repository;
        this.newest = newest;
    }

    private Map<TreePath, NavigableMap<Long, Character>> changes() {
        if (changes == null) {
            Map<TreePath, NavigableMap<Long, Character>> all = new HashMap<>();
            if (newest > 0 && repository.exists(TreePath.ROOT, newest)) {
                Consumer<LogEntry> collect = entry -> entry.changes()
                        .forEach((path, letter) -> all.computeIfAbsent(path, key -> new TreeMap<>())
                                .put(entry.revision(), letter));
                repository.log(TreePath.ROOT, newest, oldest, 0, true, collect);
            }
            changes = all;
        }
        return changes;
    }

    /** Every path that the log names. */
    public Set<TreePath> paths() {
        return changes().keySet();
    }

    /** The revisions that may have changed a path: by naming it, or by adding, replacing or deleting a directory above it. */
    public NavigableSet<Long> revisionsOf(TreePath path) {
        NavigableSet<Long> revisions = new TreeSet<>();
        for (TreePath above = path; ; above = above.parent()) {
            boolean itself = above.equals(path);
            changes().getOrDefault(above, Collections.emptyNavigableMap()).forEach((revision, letter) -> {
                if (itself || letter != 'M') {
                    revisions.add(revision);
                }
            });
            if (above.isRoot()) {
                return revisions;
            }
        }
    }

    /** Whether the log names a path, or has deleted a directory that may have held it. */
    public boolean mayHaveHad(TreePath path) {
        Predicate<TreePath> wasDeleted =
                above -> changes().containsKey(above) && revisionsOf(above).size() > 1;
        return TreePaths.anyAtOrAbove(path.parent(), wasDeleted) || changes().containsKey(path);
    }

    /** The versions of a path, newest first. Each is fetched when the stream reaches it. */
    public Stream<RemoteNode> versionsOf(TreePath path) {
        return revisionsOf(path).descendingSet().stream()
                .limit(MOST_VERSIONS)
                .flatMap(revision -> Stream.ofNullable(at(path, revision)));
    }

    /** Null if the revision does not have the path. */
    @Nullable
    public RemoteNode at(TreePath path, long revision) {
        Node node = revision == 0 ? null : repository.node(path, revision, none -> null);
        return node == null ? null : new RemoteNode(node, repository.url().number(), revision, path);
    }
}
