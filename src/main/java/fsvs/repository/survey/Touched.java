package fsvs.repository.survey;

import fsvs.repository.Internals;
import fsvs.repository.Repository;
import fsvs.repository.session.Difference;
import fsvs.tree.TreePath;
import java.util.NavigableSet;
import java.util.TreeSet;

/**
 * Where two revisions of a URL differ.
 *
 * @param altered the nodes that are in both, with another text or other properties
 * @param swapped the tops of what came, went or was replaced
 */
public record Touched(NavigableSet<TreePath> altered, NavigableSet<TreePath> swapped) {
    /** The URL must be a directory in both. */
    public static Touched between(Repository repository, long from, long to) {
        Touched touched = new Touched(new TreeSet<>(), new TreeSet<>());
        NavigableSet<TreePath> swapped = new TreeSet<>();
        Difference difference = new Internals(repository)
                .compare(from, to, item -> (item.isAdded() ? swapped : touched.altered).add(item.path()));
        swapped.addAll(difference.deleted());
        for (TreePath path : swapped) {
            if (touched.swapped.isEmpty() || !touched.swapped.last().contains(path)) {
                touched.swapped.add(path);
            }
        }
        return touched;
    }
}
