package fsvs.internal.copy.state;

import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.LayerStack;
import fsvs.internal.copy.remote.Layers;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.svn.survey.DifferingPaths;
import fsvs.repository.Repository;
import fsvs.repository.RepositoryFailure;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The paths at which the overlay of several URLs may differ from the records, found without listing any tree. */
final class OverlayDifferences {
    /** What is in doubt at a path. */
    sealed interface Doubt {
        /** The entry, but nothing below it unless it has become a directory or ceased to be one. */
        record Itself() implements Doubt {}

        /** The entry and all below it. */
        record Subtree() implements Doubt {}

        /** Nothing is in doubt: if the path's parent is still a directory, this version shows. */
        record Settled(RemoteNode now) implements Doubt {}
    }

    private final CopyState copy;
    private final Map<Integer, Long> revisions;
    private final NavigableMap<TreePath, Doubt> paths = new TreeMap<>();
    private final Map<Integer, DifferingPaths> changes = new HashMap<>();

    private OverlayDifferences(CopyState copy, Map<Integer, Long> revisions) {
        this.copy = copy;
        this.revisions = revisions;
    }

    /** Empty if the trees have to be listed after all. */
    static Optional<NavigableMap<TreePath, Doubt>> at(CopyState copy, Map<Integer, Long> revisions) {
        return OverlayHint.of(copy).flatMap(known -> new OverlayDifferences(copy, revisions).since(known));
    }

    private Optional<NavigableMap<TreePath, Doubt>> since(OverlayHint known) {
        known.paths().forEach(path -> paths.put(path, new Doubt.Itself()));
        Ledger ledger = copy.ledger();
        for (int index = 0; index < ledger.size(); index++) {
            if (ledger.has(index, Mark.DETACHED)) {
                paths.put(ledger.path(index), new Doubt.Itself());
            }
        }
        for (UrlSpec url : copy.urls().all()) {
            long from = known.revisions().getOrDefault(url.number(), 0L);
            if (from != revisions.getOrDefault(url.number(), 0L) && !compare(url, from)) {
                return Optional.empty();
            }
        }
        if (!changes.isEmpty()) {
            Layers.at(copy.remotes(), revisions).stack().levels().forEach(this::addChanges);
        }
        long lookUps = paths.values().stream()
                .filter(doubt -> !(doubt instanceof Doubt.Settled))
                .count();
        return lookUps > OverlayHint.MOST_PATHS ? Optional.empty() : Optional.of(paths);
    }

    /** False if the two revisions cannot be compared. */
    private boolean compare(UrlSpec url, long from) {
        Repository repository = copy.remotes().of(url);
        long to = revisions.getOrDefault(url.number(), 0L);
        if (from == 0 || to == 0 || !repository.isDirectory(TreePath.ROOT, to)) {
            return false;
        }
        DifferingPaths touched;
        try {
            touched = new DifferingPaths(repository, from, to);
        } catch (RepositoryFailure e) {
            if (!e.isMissingPath()) {
                throw e;
            }
            return false;
        }
        changes.put(url.number(), touched);
        if (touched.altered().contains(TreePath.ROOT)
                && !url.equals(copy.urls().all().getLast())) {
            Set<TreePath> before = copy.remotes().layering(url, from).hidden();
            Set<TreePath> after = copy.remotes().layering(url, to).hidden();
            Stream.concat(before.stream(), after.stream())
                    .filter(path -> before.contains(path) != after.contains(path))
                    .forEach(path -> paths.put(path, new Doubt.Subtree()));
        }
        return true;
    }

    /** Where only one URL has changed a path whose record was right, that change and the record tell what shows now. */
    private void addChanges(LayerStack.Level<Layers.Layer> level) {
        Layers.Layer layer = level.layer();
        int url = layer.url().number();
        DifferingPaths touched = changes.get(url);
        if (touched == null) {
            return;
        }
        List<TreePath> shown = new ArrayList<>();
        for (TreePath path : Stream.concat(touched.altered().stream(), touched.swapped().stream())
                .toList()) {
            Tracked record = copy.record(path);
            boolean altered = touched.altered().contains(path);
            if (!touched.describes(path)
                    || paths.containsKey(path)
                    || (!altered && record.isVersioned())
                    || isChangedByAnother(path, url)) {
                paths.merge(
                        path,
                        altered ? new Doubt.Itself() : new Doubt.Subtree(),
                        (earlier, now) -> altered ? earlier : now);
            } else if (altered ? (record.isVersioned() && record.url() == url) : level.shows(path)) {
                shown.add(path);
            }
        }
        touched.nodes(shown, copy::versionedNode)
                .forEach((path, node) ->
                        paths.put(path, new Doubt.Settled(new RemoteNode(node, url, layer.revision(), path))));
    }

    private boolean isChangedByAnother(TreePath path, int url) {
        return changes.entrySet().stream()
                .anyMatch(other -> other.getKey() != url
                        && (other.getValue().altered().contains(path)
                                || other.getValue().swapped().contains(path)));
    }
}
