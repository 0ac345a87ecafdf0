package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Found;
import fsvs.install.Step;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.spool.Base;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One entry of a listing.
 *
 * @param record what the spool has; a gap for a new entry
 * @param group the name of the group of a new entry; empty if it has none
 */
public record StatusLine(Tracked record, Set<Delta> deltas, Kind kind, long size, String group) {
    public TreePath path() {
        return record.path();
    }

    public boolean has(Delta delta) {
        return deltas.contains(delta);
    }

    public boolean isInConflict() {
        return record.has(Mark.CONFLICT) || record.has(Mark.UNSETTLED);
    }

    static StatusLine of(Change change) {
        Found found = change.found();
        Kind kind = found == null ? change.record().recordedKind() : found.kind();
        long size =
                found != null ? found.stat().size() : change.record().stamp().size();
        String group = change.rule() == null ? "" : change.rule().pattern().group();
        return new StatusLine(change.record(), change.deltas(), kind, size, group);
    }

    /** With the recorded type and size, where there are any, as FSVS shows them for a commit or revert. */
    public static StatusLine asRecorded(Change change) {
        Base base = change.record().base();
        long size = change.record().stamp().size();
        return base == null
                ? of(change)
                : new StatusLine(
                        change.record(), change.deltas(), base.content().kind(), size, "");
    }

    /** How a step will change the disk. A file that is only removed is not read for that. */
    public static StatusLine of(Step step, Fidelity fidelity, Monitor monitor) {
        Tracked record = Tracked.gap(step.path());
        Found found = step.expected();
        Entry wanted = step.wanted();
        Entry after = wanted == null ? null : wanted.with(fidelity.filter(wanted.metadata()));
        if (found == null) {
            return between(record, null, after, 0);
        }
        Entry before = after == null && !found.isContentAtHand()
                ? new Entry(found.path(), new Content.File(Md5.OF_NOTHING), found.metadata())
                : found.entry(monitor);
        return between(record, before, after, found.stat().size());
    }

    /** The line for a change from one version to another, of which at least one exists. */
    public static StatusLine between(Tracked record, @Nullable Entry old, @Nullable Entry changed, long size) {
        Entry shown = requireNonNull(changed == null ? old : changed);
        long shownSize = shown.content() instanceof Content.Symlink(Bytes target) ? target.length() : size;
        return new StatusLine(record, Delta.between(old, changed), shown.kind(), shownSize, "");
    }
}
