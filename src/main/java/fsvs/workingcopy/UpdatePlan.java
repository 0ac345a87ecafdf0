package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.config.Option;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.Step;
import fsvs.reconcile.Conflict;
import fsvs.reconcile.Decision;
import fsvs.reconcile.Reconciler;
import fsvs.spool.Base;
import fsvs.spool.Journal;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Runs each remote change through the decision table, and works out the steps and the records that follow. */
final class UpdatePlan {
    private final WorkingCopy copy;
    private final Disk disk;
    private final Incoming incoming;
    private final List<Update.Choice> choices;
    private final String policy;
    private final NavigableMap<TreePath, Step> steps = new TreeMap<>();
    private final NavigableMap<TreePath, Journal.Item> items = new TreeMap<>();
    private final NavigableMap<TreePath, Skipped> conflicts = new TreeMap<>();
    private final NavigableMap<TreePath, Found> forSideFiles = new TreeMap<>();
    private final Steering steering;
    private final Mounts mounts;
    private final List<TreePath> passedOver = new ArrayList<>();
    private final List<TreePath> keptLocal = new ArrayList<>();

    private enum Answer {
        REPORT,
        KEEP_LOCAL,
        TAKE_REMOTE
    }

    UpdatePlan(WorkingCopy copy, Incoming incoming, List<Update.Choice> choices) {
        this.copy = copy;
        this.disk = copy.disk();
        this.incoming = incoming;
        this.choices = choices;
        this.steering = new Steering(copy);
        this.mounts = new Mounts(copy);
        this.policy = copy.options().text(Option.CONFLICT);
        copy.monitor().begin("Comparing", incoming.changes().size(), 0);
        for (TreePath path : incoming.changes().keySet()) {
            plan(copy.record(path), incoming.remote(path));
            copy.monitor().advance(1, 0);
        }
        List.copyOf(steps.descendingMap().values()).forEach(this::checkEmptied);
        Ledger ledger = copy.ledger();
        for (int index = 0; index < ledger.size(); index++) {
            if ((ledger.marks(index) & Mark.UNSETTLED.bit()) != 0) {
                items.putIfAbsent(
                        ledger.path(index),
                        new Journal.Item(ledger.get(index).without(Mark.UNSETTLED), Journal.Condition.NONE));
            }
        }
    }

    NavigableMap<TreePath, Step> steps() {
        return steps;
    }

    List<Journal.Item> items() {
        return List.copyOf(items.values());
    }

    List<Skipped> conflicts() {
        return List.copyOf(conflicts.values());
    }

    /** Files in conflict that {@code conflict=both} or {@code merge} can deal with. */
    NavigableMap<TreePath, Found> forSideFiles() {
        return forSideFiles;
    }

    /** The settings that the repository has changed, and that stay as they are here. */
    List<TreePath> passedOver() {
        return passedOver;
    }

    List<TreePath> keptLocal() {
        return keptLocal;
    }

    boolean isHeld(TreePath path) {
        Journal.Item item = items.get(path);
        return item != null && item.condition() == Journal.Condition.HELD;
    }

    private Answer answerFor(TreePath path) {
        for (Update.Choice choice : choices) {
            if (choice.path().contains(path)) {
                return choice.keepLocal() ? Answer.KEEP_LOCAL : Answer.TAKE_REMOTE;
            }
        }
        return policy.equals("local")
                ? Answer.KEEP_LOCAL
                : policy.equals("remote") ? Answer.TAKE_REMOTE : Answer.REPORT;
    }

    private boolean isChosenAtOrBelow(TreePath top, TreePath path) {
        return choices.stream()
                .anyMatch(choice -> top.contains(choice.path()) && choice.path().contains(path));
    }

    private void plan(Tracked record, @Nullable Remote remote) {
        TreePath path = record.path();
        TreePath mount = mounts.disturbedAbove(path);
        if (mount != null && !isChosenAtOrBelow(mount, path)) {
            conflicts.put(mount, new Skipped(mount, mounts.explanation(mount) + ", so it was not updated"));
            hold(record);
        } else if (steering.covers(path) && !isSameButForTime(record, remote)) {
            planSetting(record, remote);
        } else {
            planEntry(record, remote);
        }
    }

    /** Whether taking the repository's version changes no setting. A directory holds none itself. */
    private boolean isSameButForTime(Tracked record, @Nullable Remote remote) {
        Found found = disk.find(record.path());
        if (remote == null) {
            return found == null || found.isDirectory();
        }
        return found == null
                ? remote.entry().isDirectory()
                : found.content().equals(remote.entry().content());
    }

    private void planSetting(Tracked record, @Nullable Remote remote) {
        TreePath path = record.path();
        if (choices.stream().noneMatch(choice -> steering.isNamedBy(choice.path(), path))) {
            passedOver.add(path);
            hold(record);
        } else {
            conflict(record, disk.find(path), remote, Conflict.LOCALLY_MODIFIED);
        }
    }

    private void planEntry(Tracked record, @Nullable Remote remote) {
        TreePath path = record.path();
        if (path.isRoot() && remote == null) {
            accept(record, null, null);
        } else if (remote != null
                && !path.isRoot()
                && isHeld(path.parent())
                && !isVersionedDirectory(copy.record(path.parent()))) {
            hold(record);
        } else {
            Found found = steps.get(path.parent()) instanceof Step.Put put
                            && put.wanted().isDirectory()
                    ? null
                    : disk.find(path);
            Entry local = found == null || record.has(Mark.UNVERSION) ? null : copy.localEntry(record, found);
            switch (Reconciler.decide(
                    record.isVersioned() ? record.entry() : null, local, remote == null ? null : remote.entry())) {
                case Conflict conflict -> conflict(record, found, remote, conflict);
                case Decision.Agreed(Entry result) -> agreed(record, found, local, remote, result);
            }
        }
    }

    private static boolean isVersionedDirectory(Tracked record) {
        return record.isVersioned() && requireNonNull(record.entry()).isDirectory();
    }

    private void agreed(
            Tracked record,
            @Nullable Found found,
            @Nullable Entry local,
            @Nullable Remote remote,
            @Nullable Entry result) {
        if (result == null || remote == null || result.kind() != remote.entry().kind()) {
            accept(record, remote, result == null && local != null && found != null ? new Step.Remove(found) : null);
        } else if (local == null && (found != null || !hasParent(record.path()))) {
            conflict(record, found, remote, found == null ? Conflict.LOCALLY_REMOVED : Conflict.LOCALLY_CREATED);
        } else if (found != null && !result.content().equals(remote.entry().content())) {
            // The local text stays, so the file cannot be made anew for the sake of a link or a hole.
            Metadata here = found.metadata();
            Metadata wanted =
                    result.metadata().following(here).with(Attribute.HARD_LINK, here.get(Attribute.HARD_LINK));
            accept(record, remote, Step.toward(found, result.with(wanted), disk.fidelity()));
        } else {
            boolean adoptingBare =
                    found != null && !record.isVersioned() && remote.node().bare();
            accept(record, remote, adoptingBare ? null : remote.stepToward(found, result, disk.fidelity()));
        }
    }

    private boolean hasParent(TreePath path) {
        if (steps.get(path.parent()) instanceof Step.Put put) {
            return put.wanted().isDirectory();
        }
        return disk.directory(path.parent()) != null;
    }

    private void conflict(Tracked record, @Nullable Found found, @Nullable Remote remote, Conflict conflict) {
        TreePath path = record.path();
        Answer answer = answerFor(path);
        if (answer == Answer.KEEP_LOCAL) {
            keptLocal.add(path);
            accept(record, remote, null);
        } else if (answer == Answer.TAKE_REMOTE && (remote == null || recreateParents(path))) {

            Step step = remote == null
                    ? Step.toward(found, null, disk.fidelity())
                    : remote.stepToward(found, remote.entry(), disk.fidelity());
            accept(record.without(Mark.PROPERTIES, Mark.UNVERSION, Mark.CONFLICT), remote, step);
        } else {
            report(record, conflict);
            if ((policy.equals("both") || policy.equals("merge"))
                    && found != null
                    && found.kind() == Kind.FILE
                    && remote != null
                    && remote.entry().kind() == Kind.FILE
                    && conflict != Conflict.METADATA_LOCALLY_CHANGED
                    && !record.has(Mark.CONFLICT)
                    && !record.has(Mark.UNVERSION)) {
                forSideFiles.put(path, found);
            }
        }
    }

    private void report(Tracked record, Conflict conflict) {
        conflicts.put(record.path(), new Skipped(record.path(), conflict.reason()));
        hold(record.with(Mark.UNSETTLED));
    }

    private void hold(Tracked record) {
        steps.remove(record.path());
        items.put(record.path(), new Journal.Item(record, Journal.Condition.HELD));
    }

    /** Plans the directories that were removed locally above a path; false if something that has to stay is in their place. */
    private boolean recreateParents(TreePath path) {
        if (hasParent(path)) {
            return true;
        }
        TreePath parent = path.parent();
        Journal.Item planned = items.get(parent);
        Tracked record = planned == null ? copy.record(parent) : planned.record();
        Found inTheWay = disk.find(parent);
        if (!isVersionedDirectory(record)
                || (inTheWay != null && answerFor(parent) != Answer.TAKE_REMOTE)
                || !recreateParents(parent)) {
            return false;
        }

        steps.put(parent, new Step.Put(requireNonNull(record.entry()), inTheWay, true));
        return true;
    }

    /** Moves a record's base to the remote version, once the step, if there is one, is done. */
    private void accept(Tracked record, @Nullable Remote remote, @Nullable Step step) {
        TreePath path = record.path();
        if (record.has(Mark.COPY_ROOT)) {
            copy.ledger()
                    .subtree(path)
                    .forEach(below -> items.put(
                            below.path(), new Journal.Item(Tracked.gap(below.path()), Journal.Condition.NONE)));
        }
        Tracked next = Tracked.gap(path);
        if (remote != null) {
            next = remote.record()
                    .withMarks(record.marks() & (Mark.PROPERTIES.bit() | Mark.UNVERSION.bit() | Mark.CONFLICT.bit()));
            if (record.has(Mark.DOUBT) && answerFor(path) == Answer.REPORT) {
                next = next.with(Mark.DOUBT);
            }
            Base old = record.base();
            if (old != null && old.content().equals(remote.entry().content())) {
                Base base = requireNonNull(next.base());
                next = next.with(base.withBlocks(old.blocks())
                                .withApplied(base.applied()
                                        .withChanges(old.metadata().withoutProperties(), old.applied())
                                        .withChanges(old.metadata(), base.metadata())
                                        .withoutProperties()))
                        .with(record.stamp().unsettled());
            }
        }
        if (step != null) {
            steps.put(path, step);
        }
        items.put(path, new Journal.Item(next, step == null ? Journal.Condition.NONE : Journal.Condition.DONE));
    }

    /** Settles a conflict by putting another text in the file's place, which the caller supplies. */
    void replaceWith(Found found, Remote remote, Entry result, boolean marked) {
        conflicts.remove(found.path());
        Tracked record = copy.record(found.path());
        accept(marked ? record.with(Mark.CONFLICT) : record, remote, new Step.Put(result, found, true));
    }

    /** A directory that is to go stays while anything in it does. Children are checked before their parents. */
    private void checkEmptied(Step step) {
        Found old = step.expected();
        Entry wanted = step.wanted();
        if (old == null || !old.isDirectory() || (wanted != null && wanted.isDirectory())) {
            return;
        }
        TreePath path = old.path();
        Tracked record = copy.record(path);
        if (disk.list(path).stream().allMatch(name -> steps.get(path.child(name)) instanceof Step.Remove)) {
            return;
        }
        boolean holdsConflicts = path.subtreeOf(items).keySet().stream().anyMatch(this::isHeld);
        Answer answer = answerFor(path);
        if (wanted == null || answer == Answer.KEEP_LOCAL) {
            steps.remove(path);
            if (wanted != null) {
                keptLocal.add(path);
            }
            if (holdsConflicts) {
                hold(record);
            } else {
                accept(record, incoming.remote(path), null);
            }
        } else if (answer == Answer.TAKE_REMOTE
                && copy.excluded().stream().noneMatch(path::contains)
                && !mounts.anyAtOrBelow(path)
                && !steering.anyAtOrBelow(path)) {
            disk.walk(path, found -> {
                if (!(steps.get(found.path()) instanceof Step.Remove)) {

                    conflicts.remove(found.path());
                    accept(copy.record(found.path()), null, new Step.Remove(found));
                }
                return true;
            });
        } else {

            report(record, record.isVersioned() ? Conflict.LOCALLY_MODIFIED : Conflict.LOCALLY_CREATED);
        }
    }

    /** Makes the entries of a URL that is being removed, and that stay on disk, unversioned. */
    void disown(int url) {
        items.replaceAll(
                (path, item) -> item.record().url() == url && item.record().isVersioned()
                        ? new Journal.Item(Tracked.gap(path), Journal.Condition.HELD)
                        : item);
    }
}
