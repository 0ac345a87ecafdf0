package fsvs.scan;

import fsvs.disk.Found;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.TreePath;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a scan found at one path.
 *
 * @param record a gap if the spool has none
 * @param found null if nothing is on disk
 * @param rule for a new entry, the pattern that it matched
 */
public record Change(Tracked record, @Nullable Found found, Set<Delta> deltas, Groups.@Nullable Rule rule) {
    public TreePath path() {
        return record.path();
    }

    public boolean has(Delta delta) {
        return deltas.contains(delta);
    }

    /** Whether it is a directory of which only the time or the entries have changed. */
    public boolean isOnlyAParent() {
        return found != null
                && found.isDirectory()
                && !deltas.isEmpty()
                && Set.of(Delta.MTIME, Delta.CHILDREN).containsAll(deltas);
    }

    /** Whether there is anything to show or to commit. */
    public boolean isChanged() {
        return !deltas.isEmpty() || (record.marks() & ~(Mark.DETACHED.bit() | Mark.DOUBT.bit())) != 0;
    }
}
