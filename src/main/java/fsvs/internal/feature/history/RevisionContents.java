package fsvs.internal.feature.history;

import static java.util.Objects.requireNonNull;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.LayerStack;
import fsvs.internal.copy.remote.Layers;
import fsvs.internal.svn.history.PastEntry;
import fsvs.internal.svn.history.UrlHistory;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * What a revision has at a path, with the URLs laid over each other.
 *
 * @param top the path, or the name that it had then
 * @param entries those of a directory, in path order; for anything else, itself
 */
public record RevisionContents(TreePath top, List<PastEntry> entries) {
    /** How much of a directory is listed. */
    public enum Reach {
        OWN_ENTRIES,
        EVERYTHING;

        List<PastEntry> list(UrlHistory history, TreePath top, long revision) {
            return this == EVERYTHING ? history.tree(top, revision) : history.withChildren(top, revision);
        }
    }

    /** @param revision null for the newest, or for a deleted path the last one that had it */
    public static RevisionContents of(UrlHistories histories, TreePath path, @Nullable Revision revision, Reach reach) {
        Map<UrlSpec, Long> numbers = histories.resolveTree(revision == null ? Revision.HEAD : revision);
        LayerStack<Layers.Layer> layers = histories.layers(numbers);
        PastEntry top = layers.find(path, layer -> histories.of(layer.url()).at(path, layer.revision()));
        if (top == null) {
            top = FormerPathFinder.find(histories, path, revision);
            if (top == null) {
                throw new Failure("\"" + path.dotted() + "\" is not in "
                        + (revision == null ? "any revision." : "revision " + Collections.max(numbers.values()) + "."));
            }
            layers = histories.layers(
                    Map.of(requireNonNull(histories.copy().urls().numbered(top.url())), top.revision()));
        }
        if (!top.isDirectory()) {
            return new RevisionContents(top.path(), List.of(top));
        }
        TreePath directory = top.path();
        NavigableMap<TreePath, PastEntry> entries = new TreeMap<>();
        BiConsumer<Layers.Layer, BiConsumer<TreePath, PastEntry>> listing =
                (layer, receiver) -> reach.list(histories.of(layer.url()), directory, layer.revision())
                        .forEach(entry -> receiver.accept(entry.path(), entry));
        layers.list(directory, listing, PastEntry::isDirectory, entries);
        return new RevisionContents(
                top.path(), List.copyOf(entries.tailMap(top.path(), false).values()));
    }
}
