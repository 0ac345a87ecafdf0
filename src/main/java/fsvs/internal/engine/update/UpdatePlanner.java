package fsvs.internal.engine.update;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.Step;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.IncomingChanges;
import fsvs.internal.engine.update.ConflictAnswers.Answer;
import fsvs.internal.guard.deletions.DeletionGuard;
import fsvs.reconcile.Conflict;
import fsvs.reconcile.Decision;
import fsvs.reconcile.Reconciler;
import fsvs.spool.Journal;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Runs each remote change through the decision table, and works out the {@link UpdatePlan}. */
public final class UpdatePlanner {
    private final CopyState copy;
    private final Disk disk;
    private final IncomingChanges incoming;
    private final ConflictAnswers answers;
    private final ProtectedSettings settings;
    private final DeletionGuard mounts;
    private final UpdatePlan plan;

    private UpdatePlanner(CopyState copy, IncomingChanges incoming, ConflictAnswers answers) {
        this.copy = copy;
        this.disk = copy.disk();
        this.incoming = incoming;
        this.answers = answers;
        this.settings = new ProtectedSettings(copy.place(), copy.secrecy().policy());
        this.mounts = copy.deletionGuard();
        this.plan = new UpdatePlan(copy, answers);
    }

    public static UpdatePlan plan(CopyState copy, IncomingChanges incoming, ConflictAnswers answers) {
        return new UpdatePlanner(copy, incoming, answers).plan();
    }

    private UpdatePlan plan() {
        copy.monitor().begin("Comparing", incoming.changes().size(), 0);
        for (TreePath path : incoming.changes().keySet()) {
            consider(copy.record(path), incoming.remote(path));
            copy.monitor().advance(1, 0);
        }
        plan.steps().descendingMap().values().stream()
                .filter(UpdatePlanner::removesDirectory)
                .toList()
                .forEach(this::checkEmptied);
        clearFormerConflicts();
        return plan;
    }

    /** @param remote null if the repository has deleted the path */
    private void consider(Tracked record, @Nullable RemoteNode remote) {
        TreePath path = record.path();
        TreePath mount = mounts.disturbedAbove(path);
        if (mount != null && !answers.names(given -> mount.contains(given) && given.contains(path))) {
            plan.conflicts().put(mount, mounts.explanation(mount) + ", so it was not updated");
            plan.hold(record);
        } else if (!settings.covers(path) || changesNoSetting(path, remote) || isNewerHook(record, remote)) {
            decide(record, remote);
        } else if (answers.names(given -> settings.isNamedBy(given, path))) {
            conflict(record, disk.find(path), remote, Conflict.LOCALLY_MODIFIED);
        } else {
            plan.passedOver().add(path);
            plan.hold(record);
        }
    }

    /** A base may hand a later version of a hook to its hosts. */
    private boolean isNewerHook(Tracked record, @Nullable RemoteNode remote) {
        return settings.isHook(record.path()) && remote != null && remote.revision() >= record.revision();
    }

    /** Whether taking a change leaves every setting as it is. A directory is not itself a setting. */
    private boolean changesNoSetting(TreePath path, @Nullable RemoteNode remote) {
        Found found = disk.find(path);
        if (remote == null) {
            return found == null || found.isDirectory();
        }
        return found == null
                ? remote.entry().isDirectory()
                : found.content().equals(remote.entry().content());
    }

    private void decide(Tracked record, @Nullable RemoteNode remote) {
        TreePath path = record.path();
        if (path.isRoot() && remote == null) {
            plan.acceptDeletion(record, Optional.empty());
            return;
        }
        if (remote != null
                && !path.isRoot()
                && plan.isHeld(path.parent())
                && !copy.record(path.parent()).isVersionedAs(Kind.DIRECTORY)) {
            plan.hold(record);
            return;
        }
        Found found = isCreatedAsDirectory(path.parent()) ? null : disk.find(path);
        Entry local = found == null || record.has(Mark.UNVERSION) ? null : copy.localEntry(record, found);
        switch (Reconciler.decide(record.versioned(), local, remote == null ? null : remote.entry())) {
            case Conflict conflict -> conflict(record, found, remote, conflict);
            case Decision.Agreed(Entry result) -> agreed(record, found, remote, result);
        }
    }

    private boolean isCreatedAsDirectory(TreePath path) {
        return plan.steps().get(path) instanceof Step.Put put && put.wanted().isDirectory();
    }

    /** @param result what the table says that the path is to hold; null for nothing */
    private void agreed(Tracked record, @Nullable Found found, @Nullable RemoteNode remote, @Nullable Entry result) {
        boolean unversioned = record.has(Mark.UNVERSION);
        if (result == null || remote == null || result.kind() != remote.entry().kind()) {
            boolean goes = result == null && !unversioned;
            follow(
                    record,
                    remote,
                    Optional.ofNullable(found).filter(any -> goes).map(Step.Remove::new));
        } else if (found != null && unversioned) {
            conflict(record, found, remote, Conflict.LOCALLY_CREATED);
        } else if (found == null && !hasParent(record.path())) {
            conflict(record, null, remote, Conflict.LOCALLY_REMOVED);
        } else {
            plan.accept(record, remote, Optional.ofNullable(stepToward(result, record, found, remote)));
        }
    }

    private void follow(Tracked record, @Nullable RemoteNode remote, Optional<Step> step) {
        if (remote == null) {
            plan.acceptDeletion(record, step);
        } else {
            plan.accept(record, remote, step);
        }
    }

    private @Nullable Step stepToward(Entry result, Tracked record, @Nullable Found found, RemoteNode remote) {
        if (found != null && !result.content().equals(remote.entry().content())) {
            // The local text stays, so the file cannot be made anew for the sake of a link or a hole.
            Metadata here = found.metadata();
            Metadata wanted =
                    result.metadata().following(here).with(Attribute.HARD_LINK, here.get(Attribute.HARD_LINK));
            return Step.toward(found, result.with(wanted), disk.fidelity());
        }
        boolean adoptingBare =
                found != null && !record.isVersioned() && remote.node().bare();
        return adoptingBare ? null : remote.stepToward(found, result, disk.fidelity());
    }

    private boolean hasParent(TreePath path) {
        if (plan.steps().get(path.parent()) instanceof Step.Put put) {
            return put.wanted().isDirectory();
        }
        return disk.directory(path.parent()) != null;
    }

    private void conflict(Tracked record, @Nullable Found found, @Nullable RemoteNode remote, Conflict conflict) {
        TreePath path = record.path();
        boolean refetched = found == null && isNewText(record, remote) && hasParent(path) && answers.refetches(path);
        Answer answer = refetched ? Answer.TAKE_REMOTE : answers.of(path);
        Tracked overruled = record.without(Mark.PROPERTIES, Mark.UNVERSION, Mark.CONFLICT);
        if (answer == Answer.KEEP_LOCAL) {
            plan.keptLocal().add(path);
            follow(record, remote, Optional.empty());
        } else if (answer == Answer.TAKE_REMOTE && remote == null) {
            plan.acceptDeletion(overruled, Optional.ofNullable(found).map(Step.Remove::new));
        } else if (answer == Answer.TAKE_REMOTE && remote != null && recreateParents(path)) {
            plan.accept(
                    overruled, remote, Optional.ofNullable(remote.stepToward(found, remote.entry(), disk.fidelity())));
        } else {
            plan.report(record, conflict);
            if (found != null && remote != null && suitsSideFiles(record, found, remote, conflict)) {
                plan.forSideFiles().put(path, found);
            }
        }
    }

    private static boolean isNewText(Tracked record, @Nullable RemoteNode remote) {
        Entry base = record.versioned();
        return base != null
                && remote != null
                && !record.has(Mark.UNVERSION)
                && !base.content().equals(remote.entry().content());
    }

    private boolean suitsSideFiles(Tracked record, Found found, RemoteNode remote, Conflict conflict) {
        boolean twoTexts = found.kind() == Kind.FILE
                && remote.entry().kind() == Kind.FILE
                && conflict != Conflict.METADATA_LOCALLY_CHANGED;
        return answers.wantsSideFiles() && twoTexts && !record.has(Mark.CONFLICT) && !record.has(Mark.UNVERSION);
    }

    /** Plans the directories that were removed locally above a path; false if something that has to stay is in their place. */
    private boolean recreateParents(TreePath path) {
        if (hasParent(path)) {
            return true;
        }
        TreePath parent = path.parent();
        Entry directory = plan.recordToBe(parent).versioned();
        Found inTheWay = disk.find(parent);
        if (directory == null
                || !directory.isDirectory()
                || (inTheWay != null && answers.of(parent) != Answer.TAKE_REMOTE)
                || !recreateParents(parent)) {
            return false;
        }
        plan.steps().put(parent, new Step.Put(directory, inTheWay, true));
        return true;
    }

    private static boolean removesDirectory(Step step) {
        Found old = step.expected();
        Entry wanted = step.wanted();
        return old != null && old.isDirectory() && (wanted == null || !wanted.isDirectory());
    }

    /** A directory that is to go stays while anything in it does. Children are checked before their parents. */
    private void checkEmptied(Step step) {
        TreePath path = step.path();
        if (disk.list(path).stream().allMatch(name -> isRemoved(path.child(name)))) {
            return;
        }
        Tracked record = copy.record(path);
        if (step instanceof Step.Remove) {
            leaveDirectory(record);
        } else if (answers.of(path) == Answer.KEEP_LOCAL) {
            plan.keptLocal().add(path);
            leaveDirectory(record);
        } else if (answers.of(path) == Answer.TAKE_REMOTE && mayBeCleared(path)) {
            clear(path);
        } else {
            plan.report(record, record.isVersioned() ? Conflict.LOCALLY_MODIFIED : Conflict.LOCALLY_CREATED);
        }
    }

    private boolean isRemoved(TreePath path) {
        return plan.steps().get(path) instanceof Step.Remove;
    }

    private void leaveDirectory(Tracked record) {
        plan.steps().remove(record.path());
        if (record.path().subtreeOf(plan.items()).keySet().stream().anyMatch(plan::isHeld)) {
            plan.hold(record);
        } else {
            follow(record, incoming.remote(record.path()), Optional.empty());
        }
    }

    private boolean mayBeCleared(TreePath directory) {
        return copy.urls().excluded().stream().noneMatch(directory::contains)
                && mounts.mountPoints().stream().noneMatch(directory::contains)
                && !settings.anyAtOrBelow(directory);
    }

    private void clear(TreePath directory) {
        disk.walk(directory, found -> {
            if (!isRemoved(found.path())) {
                plan.conflicts().remove(found.path());
                plan.acceptDeletion(copy.record(found.path()), Optional.of(new Step.Remove(found)));
            }
            return true;
        });
    }

    /** A conflict of the last update that this one did not meet again is over. */
    private void clearFormerConflicts() {
        Ledger ledger = copy.ledger();
        for (int index = 0; index < ledger.size(); index++) {
            if (ledger.has(index, Mark.UNSETTLED)) {
                Tracked record = ledger.get(index);
                plan.items()
                        .putIfAbsent(
                                record.path(),
                                new Journal.Item(record.without(Mark.UNSETTLED), Journal.Condition.NONE));
            }
        }
    }
}
