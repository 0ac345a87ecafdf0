package fsvs.internal.svn.survey;

import static java.util.Objects.requireNonNull;

import fsvs.internal.base.packed.TreePaths;
import fsvs.internal.svn.backend.RepositoryInternals;
import fsvs.internal.svn.session.DiffCollector;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.tree.TreePath;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Where two revisions of a URL differ. The URL must be a directory in both. */
public final class DifferingPaths {
    private final Repository repository;
    private final long revision;
    private final Map<TreePath, DiffCollector.Item> described = new HashMap<>();
    private final NavigableSet<TreePath> altered = new TreeSet<>();
    private final NavigableSet<TreePath> swapped;

    public DifferingPaths(Repository repository, long from, long to) {
        this.repository = repository;
        this.revision = to;
        NavigableSet<TreePath> cameOrWent = new TreeSet<>();
        Set<TreePath> deleted = repository.compare(Map.of("", from), to, item -> {
            (item.isAdded() ? cameOrWent : altered).add(item.path());
            if (!item.isAdded() || !item.isDirectory()) {
                described.put(item.path(), item);
            }
        });
        described.keySet().removeAll(deleted);
        cameOrWent.addAll(deleted);
        this.swapped = TreePaths.outermost(cameOrWent);
    }

    /** The nodes that both revisions have, with another text or other properties. */
    public NavigableSet<TreePath> altered() {
        return altered;
    }

    /** The topmost paths that were added, deleted or replaced. */
    public NavigableSet<TreePath> swapped() {
        return swapped;
    }

    /** Whether {@link #nodes} can give a path: it was altered, or is a new entry other than a directory. */
    public boolean describes(TreePath path) {
        return described.containsKey(path);
    }

    /** The later versions of paths, with hardly a request. {@code earlier} must have each altered path. */
    public Map<TreePath, Node> nodes(Collection<TreePath> paths, Function<TreePath, @Nullable Node> earlier) {
        RepositoryInternals.NodeDecoder<Node> nodes = repository.decoder(revision, earlier);
        paths.forEach(path -> nodes.add(requireNonNull(described.get(path))));
        return nodes.finish();
    }
}
