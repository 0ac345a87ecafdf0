package fsvs.internal.guard.secrets;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Predicate;

/**
 * The gate's list of what a purge keeps out. Only {@code add} lets an entry through again, and only the one that it
 * names: adding a file of a purged directory versions that directory too, but nothing else in it.
 *
 * @param tops the paths that were purged, each with all below it
 * @param readmitted the directories among them that were added again as a whole
 * @param added whether an entry is versioned, or marked to be added
 */
public record PurgedPaths(Set<TreePath> tops, Set<TreePath> readmitted, Predicate<TreePath> added) {
    public static final PurgedPaths NONE = of(Set.of());

    /** For an import. It brings the past, which is what was purged, so no later {@code add} counts. */
    public static PurgedPaths of(Set<TreePath> tops) {
        return new PurgedPaths(tops, Set.of(), path -> false);
    }

    /** Whether an entry must not be sent. */
    public boolean blocks(TreePath path) {
        for (TreePath above = path; !tops.isEmpty() && !above.isRoot(); above = above.parent()) {
            if (tops.contains(above)) {
                return !added.test(path) && !(readmitted.contains(above) && added.test(above));
            }
        }
        return false;
    }

    /**
     * Whether the operands of one {@code add} name each purged entry among them on purpose. A shell's pattern, such as
     * {@code *}, cannot be told from typed names, except that it brings others along.
     */
    public boolean areNamedBy(List<TreePath> operands) {
        return operands.size() == 1 || tops.containsAll(operands);
    }

    /** The entries on a disk that stay unversioned, but for directories. */
    public SortedSet<TreePath> liveFiles(Disk disk) {
        SortedSet<TreePath> files = new TreeSet<>();
        Predicate<Found> collector = found -> {
            if (!found.isDirectory() && blocks(found.path())) {
                files.add(found.path());
            }
            return true;
        };
        for (TreePath top : tops) {
            Found found = disk.find(top);
            if (found != null && collector.test(found) && found.isDirectory()) {
                disk.walk(top, collector);
            }
        }
        return files;
    }
}
