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
 * */
public record PurgePlan(
        List<Gone> paths,
        NavigableMap<Long, Instant> folded,
        long firstKept,
        String obstacle,
        SortedMap<String, Long> keptTags,
        Remnants remnants) {
    /**
     * Where the text still is afterwards.
     *
     * @param sameText other paths that stay, and in some revision have a text that goes
     * @param similarText those that have an edited copy of one
     * @param linkTargets what the links that go lead to
     * @param repositories the folders of other private ones
     * @param mirrors their targets by their names
     */
    public record Remnants(
            SortedSet<TreePath> sameText,
            SortedSet<TreePath> similarText,
            SortedSet<TreePath> linkTargets,
            List<SavedVersions.Version> saved,
            List<String> repositories,
            Map<String, String> mirrors) {}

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
