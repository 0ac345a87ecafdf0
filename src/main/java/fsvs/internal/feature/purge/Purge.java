package fsvs.internal.feature.purge;

import static java.util.Objects.requireNonNull;

import fsvs.config.UrlSpec;
import fsvs.content.Blocks;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OpenCopy;
import fsvs.internal.copy.vendor.VendorSpool;
import fsvs.internal.engine.resync.RecordResync;
import fsvs.internal.feature.mirror.Mirrors;
import fsvs.internal.guard.secrets.PurgeRecord;
import fsvs.internal.settings.CopyUrls;
import fsvs.internal.svn.transfer.LocalHistory;
import fsvs.internal.svn.transfer.RepositoryOpener;
import fsvs.internal.svn.transfer.StagingRepository;
import fsvs.internal.system.trial.TrialFiles;
import fsvs.repository.RawSession;
import fsvs.repository.Repository;
import fsvs.spool.Draft;
import fsvs.spool.Tracked;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Rewrites a private repository. The new one is built beside it and compared with it, and one rename swaps the two.
 *
 * <p>Just before that, the records are made to fit both: what goes becomes a gap, old bases move up to a revision that
 * stays, and the landmarks are forgotten. So wherever the process dies, the copy works with the repository that it finds.
 */
public final class Purge {
    private final WorkingCopy copy;
    private final OpenCopy open;
    private final UrlSpec url;
    private final RawSession session;
    private final LocalHistory history;
    private final PathLifetimes lifetimes;
    private final Set<TreePath> named = new TreeSet<>();
    private final RelatedPaths related;
    private final FoldRange fold;
    private final long firstKept;
    private final SortedMap<String, Long> tags;

    /** @param before the time before which history is folded */
    public record Request(List<TreePath> paths, Optional<Instant> before) {}

    private Purge(WorkingCopy copy, UrlSpec url, LocalHistory history, Request request) {
        this.copy = copy;
        this.open = copy.open();
        this.url = url;
        this.history = history;
        Repository repository = open.remotes().of(url);
        this.session = new RawSession(repository);
        copy.monitor().begin("Reading", 0, 0);
        this.lifetimes = PathLifetimes.of(history);
        request.paths().forEach(path -> named.add(session.storedPath(path)));
        this.related = new RelatedPaths(history, lifetimes, named);
        this.fold = request.before()
                .map(limit -> FoldRange.before(
                        limit,
                        LongStream.rangeClosed(1, history.head())
                                .mapToObj(history::dateOf)
                                .toList(),
                        Instant.now()))
                .orElse(FoldRange.NONE);
        this.firstKept = fold.last() < 1
                ? 1
                : Math.max(1, repository.landmark(fold.last()).changed());
        this.tags = firstKept > 1 ? TaggedRevisions.before(repository, firstKept) : new TreeMap<>();
    }

    /** What {@link #run} would do. */
    public static PurgePlan plan(WorkingCopy copy, Request request) {
        UrlSpec url = privateUrl(copy, request);
        try (LocalHistory history = historyOf(copy, url)) {
            return new Purge(copy, url, history, request).plan(request);
        }
    }

    /** Purges, and then leaves a note of that in each mirror that can be reached. */
    public static PurgePlan run(WorkingCopy copy, Request request) {
        PurgePlan plan = runLocked(copy, request);
        new Mirrors(copy).leavePurgeNotes();
        return plan;
    }

    /** It holds the copy's lock throughout, so a hook waits, or leaves its changes to the next. */
    private static PurgePlan runLocked(WorkingCopy copy, Request request) {
        UrlSpec url = privateUrl(copy, request);
        RecordResync.ifSpoolIsLost(copy.open());
        try (LockedCopy edit = copy.open().edit("purge");
                LocalHistory history = historyOf(copy, url)) {
            if (TrialFiles.of(copy.spool()).trial() != null) {
                throw new Failure(
                        "A trial is running. It keeps old texts in the spool, and would write them into the tree again.\nEnd it with a commit, \"fsvs try --confirm\" or \"fsvs try --abort\", and then purge.");
            }
            Purge purge = new Purge(copy, url, history, request);
            PurgePlan plan = purge.plan(request);
            Stream.of(StagingRepository.Purpose.values())
                    .forEach(purpose -> StagingRepository.discard(purpose.folderBeside(history.folder())));
            if (!plan.isEmpty()) {
                purge.rewrite(edit, request);
            }
            // Also after a run that had nothing left to do: the one before may have been interrupted.
            try (LocalHistory current = historyOf(copy, url)) {
                edit.secrets().notePurge(PurgeRecord.of(current));
            }
            return plan;
        }
    }

    private static UrlSpec privateUrl(WorkingCopy copy, Request request) {
        CopyUrls urls = copy.open().urls();
        UrlSpec url = Objects.requireNonNullElse(urls.target(), urls.required().getFirst());
        if (!urls.isPrivate()) {
            throw new Failure(
                    url.shown()
                            + " is not a private repository, and others may depend on its history, so nothing was changed.\n"
                            + "Its administrator can leave a path out with \"svnadmin dump --exclude PATH\", and load that into a new repository;\n"
                            + "every copy then needs \"fsvs sync-repos\". Whoever could read a password there may have it, so change it.");
        }
        if (request.paths().stream().anyMatch(TreePath::isRoot)) {
            throw new Failure("The root cannot be purged. \"--before DATE\" folds the history of the whole tree.");
        }
        return url;
    }

    private static LocalHistory historyOf(WorkingCopy copy, UrlSpec url) {
        return copy.open().remotes().connector().history(requireNonNull(RepositoryOpener.folderOf(url)));
    }

    private PurgePlan plan(Request request) {
        NavigableMap<TreePath, SortedSet<Long>> revisions = new TreeMap<>();
        for (RelatedPaths.Stretch stretch : related.stretches()) {
            SortedSet<Long> touching = revisionsOf(stretch);
            if (!touching.isEmpty()) {
                revisions
                        .computeIfAbsent(stretch.path(), path -> new TreeSet<>())
                        .addAll(touching);
            }
        }
        Set<TreePath> earlier = open.secrecy().everPurged();
        for (TreePath path : request.paths()) {
            boolean found = revisions.keySet().stream().anyMatch(top -> top.contains(session.storedPath(path)));
            if (!found && !earlier.contains(path)) {
                throw new Failure("No revision has \"" + path.under(copy.root()) + "\", so nothing was changed.");
            }
        }
        List<PurgePlan.Gone> gone = new ArrayList<>();
        revisions.forEach((path, numbers) -> gone.add(new PurgePlan.Gone(shown(path), named.contains(path), numbers)));
        List<TreePath> tops = Stream.concat(
                        request.paths().stream(), gone.stream().map(PurgePlan.Gone::path))
                .toList();
        NavigableMap<Long, Instant> folded = new TreeMap<>();
        LongStream.range(1, firstKept)
                .filter(revision -> !tags.containsValue(revision)
                        && !history.properties(revision).containsKey(RawSession.FOLDED))
                .forEach(revision ->
                        folded.put(revision, history.dateOf(revision).orElseThrow()));
        return new PurgePlan(
                gone,
                folded,
                firstKept,
                fold.obstacle(),
                tags,
                new RemnantFinder(copy, history, session, lifetimes, related).find(tops));
    }

    private TreePath shown(TreePath stored) {
        return Objects.requireNonNullElse(session.entryAt(stored), stored);
    }

    /** A path also comes with a directory above it that is copied. */
    private SortedSet<Long> revisionsOf(RelatedPaths.Stretch stretch) {
        SortedSet<Long> revisions = new TreeSet<>();
        lifetimes.versions().stream()
                .filter(version ->
                        stretch.covers(version.revision()) && stretch.path().contains(version.path()))
                .forEach(version -> revisions.add(version.revision()));
        lifetimes.copies().stream()
                .filter(one -> stretch.covers(one.revision())
                        && one.destination().contains(stretch.path())
                        && history.has(stretch.path(), one.revision()))
                .forEach(one -> revisions.add(one.revision()));
        return revisions;
    }

    private void rewrite(LockedCopy edit, Request request) {
        Set<TreePath> banned = new TreeSet<>();
        related.stretches().stream()
                .filter(stretch -> stretch.covers(history.head()))
                .forEach(stretch -> Optional.ofNullable(session.entryAt(stretch.path()))
                        .ifPresent(path -> banned.add(session.path().resolve(path))));
        PurgeFilter filter = new PurgeFilter(related, firstKept, tags.values(), banned, session);
        Draft records = fitting(edit, filter);
        try (StagingRepository staging = new StagingRepository(
                StagingRepository.Purpose.PURGE.folderBeside(history.folder()),
                open.remotes().connector())) {
            copy.monitor().begin("Rewriting", history.head(), 0);
            for (long revision = 0; revision <= history.head(); revision++) {
                history.replay(revision, filter, staging.sink());
            }
            try (LocalHistory rebuilt = staging.finish(history.uuid())) {
                history.firstDifference(rebuilt, filter).ifPresent(difference -> {
                    throw new Failure(
                            "The rewritten repository is not what it should be, so the old one stays. " + difference);
                });
            }
            staging.replace(history, () -> {
                request.paths().forEach(edit.secrets()::revokeReadmission);
                edit.save(records);
                edit.forgetHistory();
                new VendorSpool(copy.spool()).forget(path -> related.hidesAtAnyTime(session.storedPath(path)));
            });
        }
        open.remotes().close();
        open.remotes().startAfresh();
        open.remotes().of(url);
        edit.restartLandmarks(edit.view().ledger().header(), Map.of());
    }

    /** The records as they fit the old repository and the new. */
    private Draft fitting(LockedCopy edit, PurgeFilter filter) {
        CopyState view = edit.view();
        if (!view.copies().byDestination().isEmpty()) {
            throw new Failure(
                    "A copy or rename is waiting for its commit, and its source may go. Commit or revert it first.");
        }
        if (view.ledger().header().revisionOf(url.number()) < firstKept) {
            throw behind(TreePath.ROOT);
        }
        Draft draft = edit.draft();
        TreePath gone = null;
        for (Tracked record : view.ledger().subtree(TreePath.ROOT)) {
            if (!record.isVersioned() || record.url() != url.number()) {
                continue;
            }
            TreePath stored = session.storedPath(record.path());
            if (filter.hides(stored, record.revision())) {
                edit.saveBlocks(record.path(), Blocks.NONE);
                if (gone == null || !gone.contains(record.path())) {
                    gone = record.path();
                    draft.put(Tracked.gap(gone));
                }
            } else if (!filter.keeps(record.revision())) {
                if (!history.isUnchanged(stored, record.revision(), firstKept)) {
                    throw behind(record.path());
                }
                draft.put(record.at(url.number(), firstKept));
            }
        }
        return draft;
    }

    private Failure behind(TreePath path) {
        return new Failure("This copy has \"" + path.under(copy.root())
                + "\" from a revision that would be folded. Run \"fsvs update\" first.");
    }
}
