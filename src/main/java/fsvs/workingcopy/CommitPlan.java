package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.config.UrlSpec;
import fsvs.disk.Found;
import fsvs.reconcile.Conflict;
import fsvs.reconcile.Decision;
import fsvs.reconcile.Reconciler;
import fsvs.repository.Node;
import fsvs.repository.Transaction;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.spool.Base;
import fsvs.spool.Copies;
import fsvs.spool.Journal;
import fsvs.spool.Mark;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Decides, for each local change, what to send, by the decision table with the sides swapped. */
final class CommitPlan {
    private final WorkingCopy copy;
    private final UrlSpec url;
    private final Incoming incoming;
    private final Screening screening;
    private final Commit.Request request;
    private final boolean yielding;
    private final Pipes pipes;
    private final NavigableMap<TreePath, Send> sends = new TreeMap<>();
    private final NavigableMap<TreePath, Journal.Item> items = new TreeMap<>();
    private final NavigableMap<TreePath, StatusLine> lines = new TreeMap<>();
    private final NavigableMap<TreePath, Skipped> conflicts = new TreeMap<>();
    private List<Skipped> vetoed = List.of();
    private Map<TreePath, Change> changes = Map.of();
    /** The top of a subtree that needs no further thought. */
    private @Nullable TreePath finished;

    /** @param yielding whether to leave out directories of which only the mtime changed */
    CommitPlan(
            WorkingCopy copy,
            UrlSpec url,
            Incoming incoming,
            Screening screening,
            Commit.Request request,
            boolean yielding) {
        this.screening = screening;
        this.copy = copy;
        this.url = url;
        this.incoming = incoming;
        this.request = request;
        this.yielding = yielding;
        this.pipes = new Pipes(copy);
    }

    NavigableMap<TreePath, Send> sends() {
        return sends;
    }

    /** The records that change without anything being sent for them. */
    NavigableMap<TreePath, Journal.Item> items() {
        return items;
    }

    Incoming incoming() {
        return incoming;
    }

    List<StatusLine> lines() {
        return List.copyOf(lines.values());
    }

    List<Skipped> conflicts() {
        return List.copyOf(conflicts.values());
    }

    List<Skipped> vetoed() {
        return vetoed;
    }

    void add(Scan scan, CommitChoice choice) {
        changes = scan.changes();
        for (Change change : changes.values()) {
            if ((finished != null && finished.contains(change.path())) || !choice.admits(change)) {
                continue;
            }
            if (change.record().has(Mark.CONFLICT)) {
                conflict(change.path(), "still marked as conflict; see \"fsvs resolve\"");
            } else {
                consider(change);
            }
        }
        vetoed = choice.vetoed();
        Tracked root = copy.record(TreePath.ROOT);
        if (request.mustShow()
                && sends.isEmpty()
                && vetoed.isEmpty()
                && root.isVersioned()
                && !isHidden(root)
                && !incoming.touches(TreePath.ROOT)) {
            // A revision shows in the log of a path only if it changes that, so the root is sent as it is.
            Found found = requireNonNull(copy.disk().find(TreePath.ROOT));
            place(new Change(root, found, EnumSet.noneOf(Delta.class), null), found);
        }
    }

    private void consider(Change change) {
        Tracked record = change.record();
        Found found = record.has(Mark.UNVERSION) ? null : change.found();
        try {
            if (found == null) {
                delete(change);
            } else if (!change.deltas().isEmpty() || record.isCopy()) {
                if (found.isDirectory() || !change.has(Delta.UNCHECKED)) {
                    put(change, found);
                }
            }
        } catch (Found.Vanished leftToTheNextScan) {
            finished = change.path();
        }
    }

    private void conflict(TreePath path, String reason) {
        conflicts.putIfAbsent(path, new Skipped(path, reason));
    }

    /** What the URL has at a path at this point of the commit. */
    private @Nullable Node inTarget(Tracked record) {
        TreePath path = record.path();
        for (TreePath above = path; !above.isRoot(); ) {
            above = above.parent();
            if (sends.get(above) instanceof Send.Put put && (put.old() == null || put.origin() != null)) {
                return put.origin() != null && record.has(Mark.COPIED) ? Remote.nodeOf(record) : null;
            }
        }
        Map<TreePath, Node> layer = incoming.layers().get(url.number());
        Remote remote = incoming.remote(path);
        if (remote != null && remote.url() == url.number()) {
            return remote.node();
        }
        if (layer != null) {
            return layer.get(path);
        }
        return incoming.touches(path) || !record.isVersioned() ? null : Remote.nodeOf(record);
    }

    /** The table's verdict on a path that the repository has changed. */
    private Decision decide(Tracked record, @Nullable Found found) {
        Remote remote = incoming.remote(record.path());
        return Reconciler.decide(
                record.isVersioned() ? record.entry() : null,
                found == null ? null : copy.localEntry(record, found),
                remote == null ? null : remote.entry());
    }

    private void delete(Change change) {
        Tracked record = change.record();
        TreePath path = record.path();
        if (!record.isKnown()) {
            return;
        }
        if (!record.isVersioned()) {
            if (record.has(Mark.COPIED) && parentsReady(path) && inTarget(record) != null) {
                send(new Send.Delete(path), change);
            } else {
                forget(path, Journal.Condition.NONE);
            }
            finished = path;
        } else if (mayRemove(record, null)) {
            Remote replacement = incoming.remote(path);
            boolean alreadyGone = incoming.touches(path)
                    && (replacement == null
                            || replacement.entry().kind()
                                    != requireNonNull(record.entry()).kind());
            if (alreadyGone) {
                forget(path, replacement == null ? Journal.Condition.NONE : Journal.Condition.HELD);
            } else {
                send(new Send.Delete(path), change);
            }
            finished = path;
        } else if (change.found() != null) {
            finished = path;
        }
    }

    private void forget(TreePath path, Journal.Condition condition) {
        items.put(path, new Journal.Item(Tracked.gap(path), condition));
    }

    /** Whether deleting a versioned path, to put {@code successor} there, would lose nothing that the repository has. */
    private boolean mayRemove(Tracked top, @Nullable Found successor) {
        int before = conflicts.size();
        boolean again = !top.path().subtreeOf(conflicts).isEmpty();
        Remote replacement = incoming.remote(top.path());
        boolean replaced = replacement != null
                && replacement.entry().kind() != requireNonNull(top.entry()).kind();
        top.path().subtreeOf(incoming.changes()).forEach((path, remote) -> {
            Tracked record = copy.record(path);
            if (decide(record, path.equals(top.path()) ? successor : null) instanceof Conflict conflict) {
                conflict(path, conflict.reason());
            } else if (!replaced
                    && remote.isPresent()
                    && !path.equals(top.path())
                    && (!record.isVersioned()
                            || requireNonNull(record.entry()).kind()
                                    != remote.get().entry().kind())) {
                conflict(path, Conflict.LOCALLY_REMOVED.reason());
            }
        });
        if (copy.urls().all().size() > 1) {
            copy.ledger().subtree(top.path()).stream()
                    .filter(record -> record.isVersioned() && record.url() != url.number())
                    .forEach(this::foreign);
        }
        return conflicts.size() == before && !again;
    }

    private void foreign(Tracked record) {
        conflict(
                record.path(),
                "belongs to " + copy.remotes().of(record.url()).url().shown() + "; \"fsvs revert\" brings it back");
    }

    /** Whether a URL of higher priority would hide what is committed here. */
    private boolean isHidden(Tracked record) {
        UrlSpec owner = record.isVersioned() ? copy.urls().numbered(record.url()) : null;
        return owner != null
                && copy.urls().all().indexOf(owner) < copy.urls().all().indexOf(url);
    }

    private void put(Change change, Found found) {
        Tracked record = change.record();
        TreePath path = record.path();
        boolean onlyTime =
                EnumSet.of(Delta.MTIME, Delta.CHILDREN, Delta.UNCHECKED).containsAll(change.deltas())
                        && !record.isCopy();
        Remote remote = incoming.remote(path);
        if (onlyTime) {
            if (change.has(Delta.MTIME) && isHidden(record)) {
                Base base = requireNonNull(record.base());
                items.put(
                        path,
                        new Journal.Item(
                                record.with(base.withApplied(base.applied()
                                        .withMtime(found.metadata().mtime()))),
                                Journal.Condition.HELD));
            }
            boolean remoteHasMore = incoming.touches(path)
                    && (remote == null
                            || !found.isDirectory()
                            || !remote.entry().isDirectory()
                            || !remote.entry()
                                    .metadata()
                                    .sameFields(requireNonNull(record.base()).metadata()));
            if (found.isDirectory() && change.has(Delta.CHILDREN)) {
                lines.put(path, StatusLine.asRecorded(change));
            }
            if (!change.has(Delta.MTIME) || isHidden(record) || remoteHasMore || (yielding && found.isDirectory())) {
                return;
            }
        }
        boolean retyped = record.isVersioned() && change.has(Delta.DELETED);
        if (isHidden(record)) {
            foreign(record);
        } else if (retyped
                ? !mayRemove(record, found)
                : incoming.touches(path) && decide(record, found) instanceof Conflict) {
            if (!retyped) {
                conflict(path, ((Conflict) decide(record, found)).reason());
            }
            finished = change.has(Delta.NEW) || record.isCopy() ? path : finished;
        } else if (record.isVersioned()
                && !retyped
                && incoming.touches(path)
                && (remote == null || remote.entry().kind() != found.kind())) {
            // Only metadata changed here, and the next update removes the entry.
            lines.remove(path);
        } else if (parentsReady(path)) {
            place(change, found);
        }
        if (retyped && !found.isDirectory()) {
            finished = path;
        }
    }

    /** Plans the put of an entry whose parents are in the repository. */
    private void place(Change change, Found found) {
        Tracked record = change.record();
        Node there = inTarget(record);
        Remote remote = incoming.remote(record.path());
        boolean fresh = change.has(Delta.NEW);

        PropertyChanges pending = screening.withPipes(
                record.path(),
                copy.pendingProperties(record)
                        .over(fresh ? Secrets.automaticProperties(copy, found, change.rule()) : Map.of()));
        UnaryOperator<Metadata> local = onDisk -> copy.localMetadata(record, found.kind(), onDisk, pending);
        if (remote != null
                && remote.entry().kind() == found.kind()
                && (fresh || record.isCopy())
                && !(remote.node().bare() && found.isDirectory())) {
            adopt(change, found, remote);
            return;
        }
        Transaction.Origin origin = record.has(Mark.COPY_ROOT) && !fresh ? startCopy(record) : null;
        boolean replaces = there != null && (origin != null || there.entry().kind() != found.kind());
        Node old = origin != null ? Remote.nodeOf(record) : replaces ? null : there;
        Base base = fresh ? null : record.base();
        UnaryOperator<Metadata> merged = remote == null || base == null
                ? UnaryOperator.identity()
                : mine -> {
                    Metadata both =
                            mine.withChanges(base.metadata(), remote.entry().metadata());
                    return change.has(Delta.CONTENT) || remote.entry().content().equals(base.content())
                            ? both.following(mine)
                            : both.following(remote.entry().metadata());
                };
        Bytes pipe = found.kind() != Kind.FILE
                ? null
                : merged.apply(local.apply(
                                base == null
                                        ? Metadata.BLANK
                                        : copy.options().fidelity().filter(base.applied())))
                        .get(Attribute.COMMIT_PIPE);
        boolean newPipe = old != null
                && found.kind() == Kind.FILE
                && (!Objects.equals(pipe, old.entry().metadata().get(Attribute.COMMIT_PIPE))
                        || isEncryptedAnew(record, old));
        boolean withText = old == null
                || base == null
                || change.has(Delta.CONTENT)
                || (record.isVersioned() && record.url() != url.number())
                || newPipe;
        if (newPipe
                && remote != null
                && base != null
                && !change.has(Delta.CONTENT)
                && !remote.entry().content().equals(base.content())) {
            conflict(record.path(), Conflict.LOCALLY_MODIFIED.reason());
            return;
        }
        if (withText) {
            pipes.check(record.path(), Attribute.COMMIT_PIPE, pipe);
        }
        if (record.has(Mark.COPIED) && old != null && change.deltas().isEmpty() && !newPipe) {
            return;
        }
        send(new Send.Put(record, found, old, origin, replaces, withText, local, merged, Send.Purpose.CHANGE), change);
    }

    /** The pipe is the same when only the keys in a file of recipients have changed; setting it again says so. */
    private boolean isEncryptedAnew(Tracked record, Node old) {
        return copy.pendingProperties(record).changes().containsKey(Attribute.COMMIT_PIPE.name())
                && screening.gate().policy().encrypts(old.entry().metadata());
    }

    /** Both sides added the same. Only the mtime is sent; any other difference shows as a change from then on. */
    private void adopt(Change change, Found found, Remote remote) {
        Metadata theirs = remote.entry().metadata();
        copy.ledger().subtree(change.path()).stream()
                .filter(Tracked::isCopy)
                .forEach(record -> forget(record.path(), Journal.Condition.HELD));
        if (yielding
                || screening.changesPipes(change.path())
                || remote.url() != url.number()
                || theirs.mtime().equals(found.metadata().mtime())) {
            items.put(
                    change.path(),
                    new Journal.Item(
                            remote.record().withMarks(change.record().marks() & Mark.PROPERTIES.bit()),
                            Journal.Condition.NONE));
        } else {
            send(
                    new Send.Put(
                            change.record(),
                            found,
                            remote.node(),
                            null,
                            false,
                            false,
                            onDisk -> theirs.withMtime(onDisk.mtime()),
                            UnaryOperator.identity(),
                            Send.Purpose.ADOPT),
                    change);
        }
    }

    /** The origin of a copy, all of whose records the commit makes versioned; null if it comes from another URL and must be sent whole. */
    private Transaction.@Nullable Origin startCopy(Tracked top) {
        Copies.Source source = copy.copies().sourceOf(top);
        if (source.url() != url.number()) {
            return null;
        }
        TreePath nested = null;
        for (Tracked record : copy.ledger().subtree(top.path())) {
            nested = nested != null && nested.contains(record.path())
                    ? nested
                    : record.has(Mark.COPY_ROOT) && !record.path().equals(top.path()) ? record.path() : null;
            if (record.has(Mark.COPIED) && nested == null) {
                items.put(record.path(), new Journal.Item(record.without(Mark.COPIED), Journal.Condition.DONE));
            }
        }
        return new Transaction.Origin(source.path(), source.revision());
    }

    /** Plans whatever directories the repository lacks above a path; false if that cannot be. */
    private boolean parentsReady(TreePath path) {
        TreePath parent = path.parent();
        if (path.isRoot() || sends.get(parent) instanceof Send.Put) {
            return true;
        }
        Tracked record = copy.record(parent);
        if (!parentsReady(parent)) {
            return false;
        }
        Node there = inTarget(record);
        if (there != null
                && there.entry().isDirectory()
                && (record.base() != null || items.containsKey(parent))
                && !record.has(Mark.COPY_ROOT)) {
            return true;
        }
        Change change = changes.get(parent);
        Found found = copy.disk().find(parent);
        if (found == null || !found.isDirectory() || conflicts.containsKey(parent)) {
            return false;
        }
        if (change != null && (change.has(Delta.NEW) || record.isCopy())) {
            put(change, found);
            return !conflicts.containsKey(parent) && (sends.containsKey(parent) || items.containsKey(parent));
        }
        if (there != null && !record.isCopy()) {
            conflict(parent, Conflict.LOCALLY_MODIFIED.reason());
            return false;
        }
        // It is gone from the repository, lies in another URL, or is a copy outside the scope: it goes as it was
        // recorded.
        Transaction.Origin origin = record.has(Mark.COPY_ROOT) ? startCopy(record) : null;
        sends.put(
                parent,
                new Send.Put(
                        record,
                        found,
                        origin == null ? null : Remote.nodeOf(record),
                        origin,
                        false,
                        false,
                        onDisk -> copy.localMetadata(record, Kind.DIRECTORY, onDisk, copy.pendingProperties(record)),
                        UnaryOperator.identity(),
                        isHidden(record) ? Send.Purpose.HOLDER : Send.Purpose.CHANGE));
        return true;
    }

    private void send(Send send, Change change) {
        sends.put(send.path(), send);
        lines.put(send.path(), StatusLine.asRecorded(change));
    }
}
