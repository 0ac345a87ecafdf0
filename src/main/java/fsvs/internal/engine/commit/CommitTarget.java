package fsvs.internal.engine.commit;

import fsvs.config.Option;
import fsvs.config.UrlSpec;
import fsvs.disk.Found;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.IncomingChanges;
import fsvs.internal.guard.secrets.GatedCommit;
import fsvs.reconcile.Conflict;
import fsvs.reconcile.Decision;
import fsvs.reconcile.Reconciler;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.spool.Header;
import fsvs.spool.Tracked;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/** The URL that a commit goes to, at the revision that it is checked against. It answers questions and changes nothing. */
final class CommitTarget {
    private final CopyState copy;
    private final UrlSpec url;
    private final Header.UrlState state;
    private final GatedCommit.Top top;
    private final IncomingChanges incoming;
    private final BaseLayers bases;

    private CommitTarget(
            CopyState copy, UrlSpec url, Header.UrlState state, GatedCommit.Top top, IncomingChanges incoming) {
        this.copy = copy;
        this.url = url;
        this.state = state;
        this.top = top;
        this.incoming = incoming;
        this.bases = new BaseLayers(copy, url, state.revision());
    }

    static CommitTarget of(CopyState copy, UrlSpec url, long head) {
        Repository repository = copy.remotes().of(url);
        SortedMap<Integer, Long> revisions = copy.revisions();
        boolean missing = revisions.getOrDefault(url.number(), 0L) == 0 && !repository.exists(TreePath.ROOT, head);
        if (missing && !copy.place().options().isOn(Option.MKDIR_BASE)) {
            throw new Failure(
                    "The given URL \"" + url.shown() + "\" does not exist (yet).\n\"-o mkdir_base=yes\" creates it.");
        }
        revisions.put(url.number(), head);
        Header.UrlState state = new Header.UrlState(head, repository.identity());
        GatedCommit.Top top = missing ? GatedCommit.Top.MISSING : GatedCommit.Top.EXISTS;
        return new CommitTarget(copy, url, state, top, IncomingChanges.of(copy, revisions));
    }

    int number() {
        return url.number();
    }

    long head() {
        return state.revision();
    }

    Header.UrlState state() {
        return state;
    }

    GatedCommit.Top top() {
        return top;
    }

    IncomingChanges incoming() {
        return incoming;
    }

    BaseLayers bases() {
        return bases;
    }

    /** The paths that the repository has changed since their records. */
    Set<TreePath> touched() {
        return incoming.changes().keySet();
    }

    boolean touches(TreePath path) {
        return incoming.touches(path);
    }

    /** The repository's new version of a path; null if it is deleted, or not touched. */
    @Nullable
    RemoteNode news(TreePath path) {
        return incoming.remote(path);
    }

    /** Whether the repository has deleted a path, or put an entry of another kind there. */
    boolean hasDropped(TreePath path, Kind kind) {
        RemoteNode remote = news(path);
        return touches(path) && (remote == null || remote.entry().kind() != kind);
    }

    /** What this URL has at a record's path before the commit; null for nothing. */
    @Nullable
    Node nodeAt(Tracked record) {
        RemoteNode remote = news(record.path());
        if (remote != null && remote.url() == number()) {
            return remote.node();
        }
        if (!touches(record.path()) && record.isVersioned() && record.url() == number()) {
            return RemoteNode.nodeOf(record);
        }
        // Another URL cannot hide an entry of the first URL, so there the records tell all.
        boolean first = copy.urls().all().getFirst().number() == number();
        return first || top == GatedCommit.Top.MISSING
                ? null
                : copy.remotes().of(url).node(record.path(), head(), none -> null);
    }

    /** Whether a change of only the mtime is not sent, because the entry belongs to another URL. */
    boolean leavesTimeOf(Tracked record) {
        return isHiddenAt(record) || bases.supply(record);
    }

    /** Whether deleting a path from this URL would let a base's entry show through. */
    boolean wouldUncover(TreePath path) {
        return !bases.urls().isEmpty()
                && (copy.ledger().subtree(path).stream().anyMatch(bases::supply)
                        || (bases.isJoined() && bases.at(path) != null));
    }

    /** Whether a URL of higher priority would hide what is committed here. */
    boolean isHiddenAt(Tracked record) {
        UrlSpec owner = record.isVersioned() ? copy.urls().numbered(record.url()) : null;
        return owner != null
                && copy.urls().all().indexOf(owner) < copy.urls().all().indexOf(url);
    }

    /** Why an entry of another URL cannot be changed here. */
    String foreign(Tracked record) {
        return "belongs to " + copy.remotes().of(record.url()).url().shown() + "; \"fsvs revert\" brings it back";
    }

    /** The conflict, if any, in committing what was found at a path. Null stands for a deletion. */
    Optional<Conflict> conflictOver(Tracked record, @Nullable Found found) {
        if (!touches(record.path())) {
            return Optional.empty();
        }
        RemoteNode remote = news(record.path());
        Entry local = found == null ? null : copy.localEntry(record, found);
        Decision decision = Reconciler.decide(record.versioned(), local, remote == null ? null : remote.entry());
        return decision instanceof Conflict conflict ? Optional.of(conflict) : Optional.empty();
    }

    /**
     * What the repository would lose if a versioned path were deleted, by path.
     *
     * @param successor the entry of another kind that takes its place; null for none
     */
    Map<TreePath, String> objectionsToDeleting(Entry base, @Nullable Found successor) {
        TreePath gone = base.path();
        Map<TreePath, String> objections = new HashMap<>();
        boolean replacedThere = news(gone) != null && hasDropped(gone, base.kind());
        for (TreePath path : gone.subtreeOf(incoming.changes()).keySet()) {
            Tracked record = copy.record(path);
            RemoteNode remote = news(path);
            boolean addedBelow = !replacedThere
                    && remote != null
                    && !path.equals(gone)
                    && !record.isVersionedAs(remote.entry().kind());
            conflictOver(record, path.equals(gone) ? successor : null)
                    .or(() -> addedBelow ? Optional.of(Conflict.LOCALLY_REMOVED) : Optional.empty())
                    .ifPresent(conflict -> objections.put(path, conflict.reason()));
        }
        if (copy.urls().all().size() > 1) {
            copy.ledger().subtree(gone).stream()
                    .filter(record -> record.isVersioned() && record.url() != number() && !bases.supply(record))
                    .forEach(record -> objections.putIfAbsent(record.path(), foreign(record)));
        }
        return objections;
    }
}
