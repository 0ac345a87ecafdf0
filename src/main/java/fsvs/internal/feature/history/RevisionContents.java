package fsvs.internal.feature.history;

import static java.util.Objects.requireNonNull;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.internal.svn.log.PastEntry;
import fsvs.internal.svn.log.UrlHistory;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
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
        EVERYTHING
    }

    /** @param revision null for the newest, or for a deleted path the last one that had it */
    public static RevisionContents of(UrlHistories histories, TreePath path, @Nullable Revision revision, Reach reach) {
        Map<UrlSpec, Long> numbers = histories.resolveTree(revision == null ? Revision.HEAD : revision);
        Map<UrlHistory, PastEntry> tops = new LinkedHashMap<>();
        numbers.forEach((url, number) -> tops.compute(histories.of(url), (history, none) -> history.at(path, number)));
        if (tops.isEmpty()) {
            PastEntry former = FormerPathFinder.find(histories, path, revision);
            if (former == null) {
                throw new Failure("\"" + path.dotted() + "\" is not in "
                        + (revision == null ? "any revision." : "revision " + Collections.max(numbers.values()) + "."));
            }
            tops.put(histories.of(requireNonNull(histories.copy().urls().numbered(former.url()))), former);
        }
        PastEntry top = tops.values().iterator().next();
        if (!top.isDirectory()) {
            return new RevisionContents(top.path(), List.of(top));
        }
        NavigableMap<TreePath, PastEntry> entries = new TreeMap<>(Map.of(top.path(), top));
        tops.forEach((history, layer) -> {
            List<PastEntry> below = !layer.isDirectory()
                    ? List.of()
                    : reach == Reach.EVERYTHING
                            ? history.tree(layer.path(), layer.revision())
                            : history.children(layer);
            for (PastEntry version : below) {
                PastEntry parent = entries.get(version.path().parent());
                if (parent != null && parent.isDirectory()) {
                    entries.putIfAbsent(version.path(), version);
                }
            }
        });
        return new RevisionContents(
                top.path(), List.copyOf(entries.tailMap(top.path(), false).values()));
    }
}
