package fsvs.internal.engine.resync;

import static java.util.Objects.requireNonNull;

import fsvs.config.UrlSpec;
import fsvs.disk.Found;
import fsvs.internal.base.packed.TreePaths;
import fsvs.internal.copy.remote.HistoryIdentityCheck;
import fsvs.internal.copy.remote.Overlay;
import fsvs.internal.copy.remote.PathVersions;
import fsvs.internal.copy.remote.Pipes;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.posix.SystemFailure;
import fsvs.repository.Node;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scope;
import fsvs.spool.Base;
import fsvs.spool.Draft;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.time.temporal.ChronoUnit;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Once the records are those of the newest revision, works out for each entry that differs which side has changed. Left
 * alone, every such difference would pass for a local one, and the next commit would undo other hosts' work.
 *
 * <p>An entry is moved back to the version that the disk's stems from, where that can be found; an update or commit then
 * treats it by the usual table. Where it cannot, the entry gets {@link Mark#DOUBT}.
 */
final class ChangeOriginTracer {
    private final CopyState copy;
    private final Ledger old;
    private final Evidence evidence;
    private final Map<Integer, HistoryIdentityCheck.Fork> inCommon;
    private final Draft draft;
    private final Map<Integer, PathVersions> pasts = new LinkedHashMap<>();
    /** By URL, the revisions that this copy has been shown never to have fetched. */
    private final Map<Integer, Set<Long>> unfetched = new HashMap<>();

    private final Set<TreePath> settled = new HashSet<>();
    private final SortedSet<TreePath> lostElsewhere = new TreeSet<>();

    /** What there is to go by. */
    enum Evidence {
        /** The user has chosen the revision, so no base moves. The old records may still show an entry unchanged. */
        CHOSEN_REVISION,
        /** The records are lost, so the disk is compared with the history. */
        CONTENT,
        /** The records describe a history of which the repository has lost the end. */
        OLD_HISTORY
    }

    /**
     * @param old the records from before; {@code copy} has the new ones
     * @param inCommon by URL, the newest revision that both histories share
     */
    ChangeOriginTracer(
            CopyState copy, Ledger old, Evidence evidence, Map<Integer, HistoryIdentityCheck.Fork> inCommon) {
        this.copy = copy;
        this.old = old;
        this.evidence = evidence;
        this.inCommon = inCommon;
        this.draft = new Draft(copy.ledger());
        for (UrlSpec url : copy.urls().all()) {
            long revision = copy.ledger().header().revisionOf(url.number());
            pasts.put(url.number(), new PathVersions(copy.remotes().of(url), revision));
        }
    }

    Ledger traced() {
        List<Change> differences = copy.scan(Scope.EVERYTHING).changes().values().stream()
                .filter(change -> !change.deltas().isEmpty())
                .toList();
        copy.monitor().begin("Tracing", differences.size(), 0);
        // What is on disk comes first, since it tells which revisions never arrived.
        for (boolean present : List.of(true, false)) {
            for (Change change : differences) {
                if ((change.found() != null) == present) {
                    trace(change);
                    copy.monitor().advance(1, 0);
                }
            }
        }
        copy.place()
                .list(
                        "These came from a URL that has lost them, and that this host does not commit to. A commit here would make"
                                + " them overrides, so let their host send them again, and update first:",
                        lostElsewhere);
        return draft.build(copy.fidelity());
    }

    private void trace(Change change) {
        Found found = change.found();
        try {
            if (found == null) {
                traceMissing(change.record());
            } else if (!tracePresent(change, found) && matters(change)) {
                doubt(change.record());
            }
        } catch (SystemFailure | Found.Vanished unreadable) {
            doubt(change.record());
        }
    }

    /** Whether committing a change could undo another host's work. An mtime or a pending property cannot. */
    private static boolean matters(Change change) {
        return !EnumSet.of(Delta.MTIME, Delta.CHILDREN, Delta.PROPERTIES).containsAll(change.deltas());
    }

    private void doubt(Tracked record) {
        draft.put(record.with(Mark.DOUBT));
    }

    /** Traces an entry that is on disk, and returns whether its origin is now known. */
    private boolean tracePresent(Change change, Found found) {
        Tracked record = change.record();
        Tracked before = old.find(record.path());
        if (before != null && before.has(Mark.DOUBT)) {
            if (evidence == Evidence.OLD_HISTORY) {
                return traceByOldHistory(record.with(Mark.DOUBT), before)
                        && draft.get(record.path()).has(Mark.DOUBT);
            }
            return false;
        }
        if (before != null && record.isVersioned() && before.isVersioned() && isSameVersion(before, record)) {
            return true;
        }
        if (evidence != Evidence.CHOSEN_REVISION && traceByContent(change, found)) {
            return true;
        }
        if (evidence == Evidence.OLD_HISTORY && (matters(change) || before == null)) {
            return traceByOldHistory(record, before);
        }
        if (record.isVersioned()) {
            // Overriding an entry of another URL undoes nothing there.
            return !isOfTarget(record) || isOnDisk(requireNonNull(RemoteNode.nodeOf(record)), found);
        }
        // A new entry undoes nothing, unless someone has deleted it.
        return pasts.values().stream()
                .filter(past -> past.mayHaveHad(record.path()))
                .allMatch(past -> past.versionsOf(record.path()).findAny().isEmpty());
    }

    private static boolean isSameVersion(Tracked one, Tracked other) {
        Base first = requireNonNull(one.base());
        Base second = requireNonNull(other.base());
        return first.content().equals(second.content())
                && first.metadata()
                        .withoutProperties()
                        .sameFields(second.metadata().withoutProperties());
    }

    private boolean isOfTarget(Tracked record) {
        UrlSpec target = copy.urls().target();
        return target == null || target.number() == record.url();
    }

    /** Whether the disk holds exactly this version. If a pipe hides the version's text, the mtime decides. */
    static boolean isOnDisk(Node version, Found found) {
        Metadata theirs = version.entry().metadata();
        Metadata here = found.metadata();
        boolean sameContent = version.entry().kind() == found.kind()
                && (Pipes.hidesContent(version) || version.entry().content().equals(found.content()));
        boolean sameTime = theirs.mtime()
                .truncatedTo(ChronoUnit.MICROS)
                .equals(here.mtime().truncatedTo(ChronoUnit.MICROS));
        return sameContent
                && (version.bare() || (sameTime && theirs.withoutProperties().sameFields(here)));
    }

    private boolean traceByContent(Change change, Found found) {
        TreePath path = change.path();
        if (!change.has(Delta.MTIME) && !matters(change)) {
            return true;
        }
        for (Map.Entry<Integer, PathVersions> url : pasts.entrySet()) {
            PathVersions past = url.getValue();
            boolean possible =
                    change.record().isVersioned() ? change.record().url() == url.getKey() : past.mayHaveHad(path);
            // For the shared history the old records decide, so only later versions are matched by content.
            long shared = evidence == Evidence.OLD_HISTORY ? fork(url.getKey()).revision() : 0;
            Optional<RemoteNode> match = (possible ? past.versionsOf(path) : Stream.<RemoteNode>empty())
                    .takeWhile(version -> version.revision() > shared)
                    .filter(version -> isOnDisk(version.node(), found))
                    .findFirst();
            if (match.isPresent()) {
                NavigableSet<Long> later =
                        past.revisionsOf(path).tailSet(match.get().revision(), false);
                unfetched.computeIfAbsent(url.getKey(), key -> new HashSet<>()).addAll(later);
                return later.isEmpty() || moveBack(change.record(), match.get());
            }
        }
        return false;
    }

    /** The base becomes the last version that both histories share and that this copy had taken. */
    private boolean traceByOldHistory(Tracked record, @Nullable Tracked before) {
        if (before == null || !before.isVersioned()) {
            // This copy never had it from the repository: whatever is there now is someone else's.
            return !record.isVersioned() || forget(record);
        }
        RemoteNode shared = sharedVersion(before.url(), record.path(), before.revision());
        if (shared == null && record.isVersioned() && record.url() != before.url()) {
            // The override is lost, and what it hid shows again.
            shared = sharedVersion(record.url(), record.path(), Long.MAX_VALUE);
        }
        boolean fetchedAndLost = !isOfTarget(before) && (shared == null || !isSameVersion(before, shared.record()));
        if (fetchedAndLost) {
            lostElsewhere.add(record.path());
        }
        Tracked marked =
                fetchedAndLost || (shared != null && !fork(before.url()).proven()) ? record.with(Mark.DOUBT) : record;
        if (shared != null) {
            return moveBack(marked, shared);
        }
        draft.put(marked);
        return !record.isVersioned() || forget(record);
    }

    private @Nullable RemoteNode sharedVersion(int url, TreePath path, long atMost) {
        PathVersions past = pasts.get(url);
        return past == null ? null : past.at(path, Math.min(atMost, fork(url).revision()));
    }

    private HistoryIdentityCheck.Fork fork(int url) {
        return inCommon.getOrDefault(url, HistoryIdentityCheck.Fork.UNKNOWN);
    }

    private void traceMissing(Tracked record) {
        if (!record.isVersioned() || isBelowSettled(record.path())) {
            return;
        }
        if (evidence == Evidence.OLD_HISTORY) {
            traceMissingByOldHistory(record, old.find(record.path()));
        } else if (evidence == Evidence.CONTENT && wasNeverFetched(record)) {
            forget(record);
        } else {
            doubt(record);
        }
    }

    private void traceMissingByOldHistory(Tracked record, @Nullable Tracked before) {
        if (before != null && !before.isVersioned()) {
            forget(record);
            return;
        }
        RemoteNode shared =
                sharedVersion(record.url(), record.path(), before == null ? Long.MAX_VALUE : before.revision());
        if (shared == null) {
            forget(record);
        } else {
            // Without a record, this copy had committed the deletion, and that commit is lost.
            boolean ourDeletion = before == null && fork(record.url()).proven();
            moveBack(ourDeletion ? record : record.with(Mark.DOUBT), shared);
        }
    }

    private boolean isBelowSettled(TreePath path) {
        return TreePaths.ancestors(path).stream().anyMatch(settled::contains);
    }

    private boolean wasNeverFetched(Tracked record) {
        Set<Long> missed = unfetched.getOrDefault(record.url(), Set.of());
        return !missed.isEmpty()
                && requireNonNull(pasts.get(record.url()))
                        .versionsOf(record.path())
                        .allMatch(version -> missed.contains(version.revision()));
    }

    /** Marks a path as one that this copy has yet to fetch. False for the root, which cannot be. */
    private boolean forget(Tracked record) {
        if (!record.path().isRoot()) {
            draft.put(Tracked.gap(record.path()));
            settled.add(record.path());
        }
        return !record.path().isRoot();
    }

    /** Makes an earlier version the base. False if its directory is no longer in the records. */
    private boolean moveBack(Tracked record, RemoteNode version) {
        Tracked parent = draft.get(record.path().parent());
        if (!parent.isVersionedAs(Kind.DIRECTORY)) {
            return false;
        }
        RemoteNode withRootMetadata = Overlay.withRootMetadata(version, copy.place(), RemoteNode.nodeOf(record));
        draft.put(withRootMetadata.recordOn(copy.disk()).withMarks(record.marks()));
        if (withRootMetadata.entry().isDirectory()) {
            leaveGaps(withRootMetadata);
        }
        return true;
    }

    /**
     * A directory's record claims every name that it had in its revision, unless a gap says otherwise. So the names that
     * were deleted since, and have no record, each get one.
     */
    private void leaveGaps(RemoteNode directory) {
        TreePath top = directory.source();
        for (TreePath name : copy.remotes().of(directory.url()).children(top, directory.revision())) {
            if (draft.get(name).base() == null) {
                draft.put(draft.get(name));
            }
        }
    }
}
