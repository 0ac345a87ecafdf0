package fsvs.internal.feature.purge;

import fsvs.tree.TreePath;
import fsvs.workingcopy.SavedVersions;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.SortedSet;

/**
 * What a purge takes away, and where that still is afterwards. Paths are those of the tree.
 *
 * @param folded the dates of the revisions that lose their changes to a later one
 * @param firstKept from which on none does
 * @param obstacle why the fold stops early; empty if it does not
 * @param keptTags the tags whose revisions are older than that and stay
 * @param sameText other paths that stay, and in some revision have a text that goes
 * @param mirrors their targets by their names
 * @param saved the saved local versions of what goes
 */
public record PurgePlan(
        List<Gone> paths,
        NavigableMap<Long, Instant> folded,
        long firstKept,
        String obstacle,
        SortedMap<String, Long> keptTags,
        SortedSet<TreePath> sameText,
        Map<String, String> mirrors,
        List<SavedVersions.Version> saved) {
    /**
     * @param named false for a copy or a former name of a named path
     * @param revisions those that changed it or something below it
     */
    public record Gone(TreePath path, boolean named, SortedSet<Long> revisions) {}

    /** Whether the repository stays as it is. */
    public boolean isEmpty() {
        return paths.isEmpty() && folded.isEmpty();
    }
}
