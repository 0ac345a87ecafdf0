package fsvs.internal.engine.update;

import fsvs.disk.Found;
import fsvs.install.Step;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.reconcile.Conflict;
import fsvs.spool.Base;
import fsvs.spool.Journal;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Entry;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** What an update is to do: the steps in the tree, and the records that follow from them. {@link UpdatePlanner} fills it. */
public final class UpdatePlan {
    private final CopyState copy;
    private final ConflictAnswers answers;
    private final NavigableMap<TreePath, Step> steps = new TreeMap<>();
    private final NavigableMap<TreePath, Journal.Item> items = new TreeMap<>();
    private final NavigableMap<TreePath, String> conflicts = new TreeMap<>();
    private final NavigableMap<TreePath, Found> forSideFiles = new TreeMap<>();
    private final List<TreePath> passedOver = new ArrayList<>();
    private final List<TreePath> keptLocal = new ArrayList<>();

    UpdatePlan(CopyState copy, ConflictAnswers answers) {
        this.copy = copy;
        this.answers = answers;
    }

    NavigableMap<TreePath, Step> steps() {
        return steps;
    }

    NavigableMap<TreePath, Journal.Item> items() {
        return items;
    }

    /** The paths that are left alone, with the reasons. */
    public NavigableMap<TreePath, String> conflicts() {
        return conflicts;
    }

    /** Files in conflict that {@code conflict=both} or {@code merge} can deal with. */
    NavigableMap<TreePath, Found> forSideFiles() {
        return forSideFiles;
    }

    /** The settings that the repository has changed, and that stay as they are here. */
    public List<TreePath> passedOver() {
        return passedOver;
    }

    /** The conflicts that were settled for the local version. */
    public List<TreePath> keptLocal() {
        return keptLocal;
    }

    /** Whether the repository's change to a path is not taken. */
    public boolean isHeld(TreePath path) {
        Journal.Item item = items.get(path);
        return item != null && item.condition() == Journal.Condition.HELD;
    }

    /** The record that a path will have. */
    Tracked recordToBe(TreePath path) {
        Journal.Item item = items.get(path);
        return item == null ? copy.record(path) : item.record();
    }

    void report(Tracked record, Conflict conflict) {
        conflicts.put(record.path(), conflict.reason());
        hold(record.with(Mark.UNSETTLED));
    }

    void hold(Tracked record) {
        steps.remove(record.path());
        items.put(record.path(), new Journal.Item(record, Journal.Condition.HELD));
    }

    /** The repository has deleted the path. The record goes once the step, if there is one, is done. */
    void acceptDeletion(Tracked record, Optional<Step> step) {
        accept(record, Tracked.gap(record.path()), step);
    }

    /** Moves a record's base to the remote version, once the step, if there is one, is done. */
    void accept(Tracked record, RemoteNode remote, Optional<Step> step) {
        Tracked next = remote.record().withMarksOf(record, Mark.PROPERTIES, Mark.UNVERSION, Mark.CONFLICT);
        if (record.has(Mark.DOUBT) && answers.of(record.path()) == ConflictAnswers.Answer.REPORT) {
            next = next.with(Mark.DOUBT);
        }
        Base old = record.base();
        if (old != null && old.content().equals(remote.entry().content())) {
            next = next.with(carriedOver(
                            old, Base.of(remote.entry(), remote.node().stored())))
                    .with(record.stamp().unsettled());
        }
        accept(record, next, step);
    }

    /** The new base of a file whose text stays. It keeps the old one's blocks and its applied metadata. */
    private static Base carriedOver(Base old, Base fresh) {
        Metadata applied = fresh.applied().withChanges(old.metadata().withoutProperties(), old.applied());
        applied = applied.withChanges(old.metadata(), fresh.metadata());
        return fresh.withBlocks(old.blocks()).withApplied(applied.withoutProperties());
    }

    private void accept(Tracked record, Tracked next, Optional<Step> step) {
        if (record.has(Mark.COPY_ROOT)) {
            for (Tracked below : copy.ledger().subtree(record.path())) {
                items.put(below.path(), new Journal.Item(Tracked.gap(below.path()), Journal.Condition.NONE));
            }
        }
        step.ifPresent(present -> steps.put(record.path(), present));
        items.put(
                record.path(),
                new Journal.Item(next, step.isEmpty() ? Journal.Condition.NONE : Journal.Condition.DONE));
    }

    /** Settles a conflict by putting another text in the file's place, which the caller supplies. */
    void replaceWith(Tracked record, Found found, RemoteNode remote, Entry result) {
        conflicts.remove(found.path());
        accept(record, remote, Optional.of(new Step.Put(result, found, true)));
    }

    /** Makes the entries of a URL that is being removed, and that stay on disk, unversioned. */
    void disown(int url) {
        items.replaceAll(
                (path, item) -> item.record().url() == url && item.record().isVersioned()
                        ? new Journal.Item(Tracked.gap(path), Journal.Condition.HELD)
                        : item);
    }
}
