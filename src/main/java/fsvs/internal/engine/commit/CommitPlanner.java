package fsvs.internal.engine.commit;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Found;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.reconcile.Conflict;
import fsvs.repository.Node;
import fsvs.repository.Transaction;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.spool.Base;
import fsvs.spool.Journal;
import fsvs.spool.Mark;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Tracked;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.EnumSet;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides, for each chosen change, what to send, by the decision table with the sides swapped. It serves one plan. */
final class CommitPlanner {
    private final CopyState copy;
    private final CommitTarget target;
    private final SecretFilter secretFilter;
    private final Times times;
    private final OutgoingVersions versions;
    private final Map<TreePath, Change> changes;
    private final CommitPlan plan;

    /** The subtree for which everything is already decided. */
    private final SkippedSubtree finished = new SkippedSubtree();

    /** Whether to send an mtime that another host may be sending too, or to leave it to that host. */
    enum Times {
        SENT,
        YIELDED
    }

    CommitPlanner(CopyState copy, Scan scan, CommitTarget target, SecretFilter secretFilter, Times times) {
        this.changes = scan.changes();
        this.plan = CommitPlan.empty(scan, target.bases().stored());
        this.copy = copy;
        this.target = target;
        this.secretFilter = secretFilter;
        this.times = times;
        this.versions = new OutgoingVersions(copy, target, secretFilter);
    }

    CommitPlan plan(ChosenChanges choice, CommitRequest request) {
        plan.vetoed().putAll(choice.vetoed());
        if (!target.bases().urls().isEmpty()) {
            Stream<Change> overriding = changes.values().stream().filter(this::isChangedOverride);
            target.bases().expect(overriding.map(Change::path).collect(Collectors.toCollection(TreeSet::new)));
        }
        int position = 0;
        for (Change change : changes.values()) {
            if (finished.holds(change.path())) {
                plan.vetoed().remove(change.path());
            } else if (choice.taken().get(position)) {
                consider(change);
            }
            position++;
        }
        if (request.has(CommitRequest.Wish.MUST_SHOW)
                && plan.sends().isEmpty()
                && plan.vetoed().isEmpty()) {
            touchRoot();
        }
        return plan;
    }

    private boolean isChangedOverride(Change change) {
        Tracked record = change.record();
        return record.isVersioned() && !record.isVersionedAs(Kind.DIRECTORY) && record.url() == target.number();
    }

    /** Sends the root unchanged, since a revision appears in the log of a path only if it touches that path. */
    private void touchRoot() {
        Tracked root = copy.record(TreePath.ROOT);
        if (root.isVersioned() && !target.isHiddenAt(root) && !target.touches(TreePath.ROOT)) {
            Found found = requireNonNull(copy.disk().find(TreePath.ROOT));
            place(new Change(root, found, EnumSet.noneOf(Delta.class), null), found);
        }
    }

    private void consider(Change change) {
        Tracked record = change.record();
        Found found = record.has(Mark.UNVERSION) ? null : change.found();
        try {
            if (record.has(Mark.CONFLICT)) {
                plan.conflict(change.path(), "still marked as conflict; see \"fsvs resolve\"");
            } else if (found == null) {
                delete(change);
            } else if (differs(change) && (found.isDirectory() || !change.has(Delta.UNCHECKED))) {
                put(change, found);
            }
        } catch (Found.Vanished leftToTheNextScan) {
            finished.moveTo(change.path());
        }
    }

    private static boolean differs(Change change) {
        return !change.deltas().isEmpty() || change.record().isCopy();
    }

    private void delete(Change change) {
        Tracked record = change.record();
        Entry base = record.versioned();
        if (base != null) {
            deleteVersioned(change, base);
        } else if (record.isKnown()) {
            if (record.has(Mark.COPIED) && planParents(record.path()) && inTarget(record) != null) {
                plan.send(new PlannedChange.Delete(record.path()), change);
            } else {
                plan.forget(record.path(), Journal.Condition.NONE);
            }
            finished.moveTo(record.path());
        }
    }

    private void deleteVersioned(Change change, Entry base) {
        TreePath path = base.path();
        target.objectionsToDeleting(base, null).forEach(plan::conflict);
        if (hasConflictsIn(path)) {
            // Below a missing directory, entries can still be deleted one by one. Below an unversioned one, they exist.
            if (change.found() != null) {
                finished.moveTo(path);
            }
            return;
        }
        if (target.hasDropped(path, base.kind())) {
            plan.forget(path, target.news(path) == null ? Journal.Condition.NONE : Journal.Condition.HELD);
        } else {
            remove(change);
        }
        finished.moveTo(path);
    }

    /** Plans a deletion. An entry of a base cannot be deleted, so the host's URL records that it lacks it. */
    private void remove(Change change) {
        TreePath path = change.path();
        if (target.wouldUncover(path)) {
            plan.lacks().add(path);
        }
        if (target.nodeAt(change.record()) != null || !plan.lacks().contains(path)) {
            plan.send(new PlannedChange.Delete(path), change);
        } else {
            copy.ledger().subtree(path).forEach(record -> plan.forget(record.path(), Journal.Condition.DONE));
            plan.show(change);
        }
    }

    private boolean hasConflictsIn(TreePath top) {
        return !top.subtreeOf(plan.conflicts()).isEmpty();
    }

    private void put(Change change, Found found) {
        Tracked record = change.record();
        Entry base = record.versioned();
        if (isOnlyTime(change)) {
            noteTime(change, found);
            if (!isTimeWorthSending(change, found)) {
                return;
            }
        }
        boolean retyped = base != null && change.has(Delta.DELETED);
        if (target.isHiddenAt(record)) {
            plan.conflict(record.path(), target.foreign(record));
        } else if (base != null && retyped) {
            replace(change, base, found);
        } else {
            modify(change, found);
        }
        if (retyped && !found.isDirectory()) {
            finished.moveTo(record.path());
        }
    }

    private static boolean isOnlyTime(Change change) {
        return EnumSet.of(Delta.MTIME, Delta.CHILDREN, Delta.UNCHECKED).containsAll(change.deltas())
                && !change.record().isCopy();
    }

    /** The mtime of another URL's entry cannot be sent, so it is recorded as what this disk shows. */
    private void noteTime(Change change, Found found) {
        Tracked record = change.record();
        Base base = record.base();
        if (base != null && change.has(Delta.MTIME) && target.leavesTimeOf(record)) {
            plan.note(
                    record.with(base.withApplied(
                            base.applied().withMtime(found.metadata().mtime()))),
                    Journal.Condition.HELD);
        }
        if (found.isDirectory() && change.has(Delta.CHILDREN)) {
            plan.show(change);
        }
    }

    private boolean isTimeWorthSending(Change change, Found found) {
        if (!change.has(Delta.MTIME)
                || target.leavesTimeOf(change.record())
                || (times == Times.YIELDED && found.isDirectory())) {
            return false;
        }
        RemoteNode remote = target.news(change.path());
        Entry base = change.record().entry();
        boolean onlyTimeThereToo = remote != null
                && base != null
                && found.isDirectory()
                && remote.entry().isDirectory()
                && remote.entry().metadata().sameFields(base.metadata());
        return !target.touches(change.path()) || onlyTimeThereToo;
    }

    /** An entry of another kind takes the place of a versioned one. */
    private void replace(Change change, Entry base, Found found) {
        target.objectionsToDeleting(base, found).forEach(plan::conflict);
        if (hasConflictsIn(change.path())) {
            finished.moveTo(change.path());
        } else if (planParents(change.path())) {
            if (base.isDirectory() && target.wouldUncover(change.path())) {
                plan.lacks().add(change.path());
            }
            place(change, found);
        }
    }

    private void modify(Change change, Found found) {
        Tracked record = change.record();
        Optional<Conflict> conflict = target.conflictOver(record, found);
        if (conflict.isPresent()) {
            plan.conflict(record.path(), conflict.get().reason());
            if (change.has(Delta.NEW) || record.isCopy()) {
                finished.moveTo(record.path());
            }
        } else if (record.isVersioned() && target.hasDropped(record.path(), found.kind())) {
            // Only metadata changed here, and the next update removes the entry.
            plan.shown().remove(record.path());
        } else if (!inherit(change, found) && planParents(record.path())) {
            place(change, found);
        }
    }

    /** Drops an override that now equals the base's entry, so that the base's later changes reach it; true if so. */
    private boolean inherit(Change change, Found found) {
        Tracked record = change.record();
        TreePath path = record.path();
        boolean overrides = record.isVersioned()
                ? record.url() == target.number()
                : plan.lacks().contains(path);
        if (!overrides
                || target.bases().urls().isEmpty()
                || found.isDirectory()
                || record.isCopy()
                || target.touches(path)
                || target.bases().stored().hides(path.parent())
                || secretFilter.changesPipes(path)) {
            return false;
        }
        RemoteNode inherited = target.bases().at(path);
        if (inherited == null || !BaseLayers.areAlike(inherited.entry(), copy.localEntry(record, found))) {
            return false;
        }
        Base base = Base.of(inherited.entry(), inherited.node().stored());
        Tracked next = inherited.record().with(base.withApplied(found.metadata()));
        plan.lacks().remove(path);
        if (record.isVersioned()) {
            plan.send(new PlannedChange.Inherit(next), change);
        } else {
            plan.note(next, Journal.Condition.HELD);
            plan.show(change);
        }
        return true;
    }

    /** Plans the put of an entry whose parents are in the repository. */
    private void place(Change change, Found found) {
        Tracked record = change.record();
        boolean fresh = change.has(Delta.NEW);
        RemoteNode remote = target.news(record.path());
        if (remote != null
                && remote.entry().kind() == found.kind()
                && (fresh || record.isCopy())
                && !(remote.node().bare() && found.isDirectory())) {
            adopt(change, found, remote);
            return;
        }
        Node there = inTarget(record);
        PlannedChange.StartingPoint copied = fresh ? PlannedChange.StartingPoint.NOTHING : startCopy(record);
        switch (versions.of(change, found, startingPoint(copied, there, found.kind()))) {
            case OutgoingVersions.Verdict.Sent(PlannedChange.Version version) -> plan.send(version, change);
            case OutgoingVersions.Verdict.InConflict(Conflict conflict) ->
                plan.conflict(record.path(), conflict.reason());
            case OutgoingVersions.Verdict.CameWithItsCopy _ -> {}
        }
    }

    private static PlannedChange.StartingPoint startingPoint(
            PlannedChange.StartingPoint copied, @Nullable Node there, Kind kind) {
        if (there == null) {
            return copied;
        }
        return copied.origin() != null || there.entry().kind() != kind
                ? copied.replacing()
                : PlannedChange.StartingPoint.on(there);
    }

    /** Both sides added the same. Only the mtime is sent; any other difference shows as a change from then on. */
    private void adopt(Change change, Found found, RemoteNode remote) {
        copy.ledger().subtree(change.path()).stream()
                .filter(Tracked::isCopy)
                .forEach(record -> plan.forget(record.path(), Journal.Condition.HELD));
        if (times == Times.YIELDED
                || secretFilter.changesPipes(change.path())
                || remote.url() != target.number()
                || remote.entry().metadata().mtime().equals(found.metadata().mtime())) {
            plan.note(remote.record().withMarksOf(change.record(), Mark.PROPERTIES), Journal.Condition.NONE);
        } else {
            plan.send(new PlannedChange.Adoption(change.record(), found, remote.node()), change);
        }
    }

    /**
     * What an entry starts from. The top of a copy starts from its source, and all its records become versioned.
     * Anything else starts from nothing, as does a copy from another URL, which must be sent whole.
     */
    private PlannedChange.StartingPoint startCopy(Tracked top) {
        RemoteNode source = top.has(Mark.COPY_ROOT) ? copy.baseOf(top) : null;
        if (source == null || source.url() != target.number()) {
            return PlannedChange.StartingPoint.NOTHING;
        }
        SkippedSubtree nestedCopy = new SkippedSubtree();
        for (Tracked record : copy.ledger().subtree(top.path())) {
            if (nestedCopy.holds(record.path()) || record.path().equals(top.path())) {
                continue;
            }
            if (record.has(Mark.COPY_ROOT)) {
                nestedCopy.moveTo(record.path());
            } else if (record.has(Mark.COPIED)) {
                plan.note(record.without(Mark.COPIED), Journal.Condition.DONE);
            }
        }
        return PlannedChange.StartingPoint.copyOf(
                source.node(), new Transaction.Origin(source.source(), source.revision()));
    }

    /** What the URL has at a path at this point of the commit. */
    private @Nullable Node inTarget(Tracked record) {
        for (TreePath above = record.path(); !above.isRoot(); ) {
            above = above.parent();
            if (plan.sends().get(above) instanceof PlannedChange.Put put
                    && put.startingPoint().isNew()) {
                return put.startingPoint().origin() != null && record.has(Mark.COPIED)
                        ? RemoteNode.nodeOf(record)
                        : null;
            }
        }
        return target.nodeAt(record);
    }

    /** Plans whatever directories the repository lacks above a path; false if that cannot be. */
    private boolean planParents(TreePath path) {
        TreePath parent = path.parent();
        if (path.isRoot() || plan.sends().get(parent) instanceof PlannedChange.Put) {
            return true;
        }
        if (!planParents(parent)) {
            return false;
        }
        Tracked record = copy.record(parent);
        Node there = inTarget(record);
        boolean ours = (record.base() != null || plan.items().containsKey(parent)) && !record.has(Mark.COPY_ROOT);
        return (there != null && there.entry().isDirectory() && ours) || planDirectory(record, there);
    }

    /** Plans a directory that was not chosen itself, but has to hold something that was. */
    private boolean planDirectory(Tracked record, @Nullable Node there) {
        TreePath path = record.path();
        Found found = copy.disk().find(path);
        if (found == null || !found.isDirectory() || plan.conflicts().containsKey(path)) {
            return false;
        }
        Change change = changes.get(path);
        if (change != null && (change.has(Delta.NEW) || record.isCopy())) {
            put(change, found);
            return !plan.conflicts().containsKey(path)
                    && (plan.sends().containsKey(path) || plan.items().containsKey(path));
        }
        if (there != null && !record.isCopy()) {
            plan.conflict(path, Conflict.LOCALLY_MODIFIED.reason());
            return false;
        }
        // The directory is gone from the repository, is another URL's, or is a copy outside the scope: send it as
        // recorded.
        PlannedChange.StartingPoint startingPoint = startCopy(record);
        PropertyChanges pending = copy.pendingProperties(record);
        PlannedChange planned = target.isHiddenAt(record)
                ? new PlannedChange.Holder(record, found, startingPoint, pending)
                : new PlannedChange.Version(
                        record, found, startingPoint, PlannedChange.Text.KEPT, pending, PlannedChange.Merge.NONE);
        plan.sends().put(path, planned);
        return true;
    }
}
