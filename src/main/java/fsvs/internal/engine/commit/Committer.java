package fsvs.internal.engine.commit;

import fsvs.config.Option;
import fsvs.internal.copy.remote.Layering;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OwnerKeeper;
import fsvs.internal.copy.vendor.RecordAttachment;
import fsvs.internal.copy.watcher.ObservedRenames;
import fsvs.internal.copy.watcher.WatcherLink;
import fsvs.internal.engine.resync.StaleSpoolGuard;
import fsvs.internal.engine.validation.UnconfirmedCommits;
import fsvs.internal.guard.deletions.DeletionGuard;
import fsvs.internal.guard.secrets.GatedCommit;
import fsvs.internal.guard.secrets.SecretsDeclaration;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.svn.session.CommitBackoff;
import fsvs.repository.Repository;
import fsvs.repository.RepositoryFailure;
import fsvs.scan.Change;
import fsvs.scan.Scan;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs one commit: scan, ask, choose, plan, send, settle. If another commit comes first, it asks again. */
public final class Committer {
    /** From this attempt on, a directory's mtime is left for later, so that hosts stop colliding over it. */
    private static final int YIELDING_ATTEMPT = 3;

    private final LockedCopy edit;
    private final CommitRequest request;
    private final CopyLocation place;
    private final Repository repository;
    private final TrialConfirmation trial;
    private final Set<ObservedRenames.Rename> followed = new HashSet<>();
    private @Nullable String message;

    /** Whether the running attempt carries a change to the record of packages. */
    private boolean withRecord;

    /** Why the repository refused an attempt with that record, so that the next goes without; empty if it has not. */
    private String recordRefusal = "";

    /**
     * What is to be committed.
     *
     * @param copy the records that the scan was measured against, with the renames that were found
     */
    private record Scanned(CopyState copy, Scan scan) {}

    /** @param head the revision that the commit is checked against */
    private record Attempt(int number, long head) {}

    public Committer(LockedCopy edit, CommitRequest request) {
        this.edit = edit;
        this.request = request;
        this.place = edit.view().place();
        this.trial = new TrialConfirmation(place, request);
        this.repository = edit.view().remotes().of(request.url());
    }

    public CommitOutcome run() {
        try (trial) {
            trial.requireNotLost();
            return commit();
        } catch (Failure e) {
            trial.requireNotLost();
            throw e;
        }
    }

    private CommitOutcome commit() {
        edit.owners().check(OwnerKeeper.Followed.IS_A_CHANGE);
        long head = learnPolicy(repository.head());
        StaleSpoolGuard.mark(edit, Map.of(request.url().number(), head));
        Scanned scanned = scan();
        trial.tellOfEarlierRollback(scanned.copy(), scanned.scan());
        for (int number = 1; ; number++) {
            long newest = repository.head();
            head = newest == head ? head : learnPolicy(newest);
            Attempt attempt = new Attempt(number, head);
            try {
                return attempt(scanned.copy(), scanned.scan(), attempt);
            } catch (RepositoryFailure e) {
                waitOrGiveUp(attempt, e);
            }
        }
    }

    private CommitOutcome attempt(CopyState copy, Scan scan, Attempt attempt) {
        CommitTarget target = CommitTarget.of(copy, request.url(), attempt.head());
        SecretFilter secretFilter = screen(copy, scan, attempt);
        ChosenChanges choice = ChangeChooser.choose(copy, scan, request, secretFilter);
        CommitPlan plan = new CommitPlanner(copy, scan, target, secretFilter, timesIn(attempt)).plan(choice, request);
        if (!plan.conflicts().isEmpty() && !request.has(CommitRequest.Wish.SKIP_CONFLICTS)) {
            return new CommitOutcome.Refused(
                    new CommitOutcome.LeftOut(plan.conflicts(), plan.vetoed(), scan.problems()));
        }
        SecretsDeclaration declaration = copy.secrecy().toDeclare(secretFilter.leftOut());
        CommitSender sender = new CommitSender(copy, edit.view().ledger(), scan, plan, target);
        Layering layering = target.bases().current(plan.lacks());
        Optional<RecordAttachment> record = recordOfPackages(copy, scan, plan, secretFilter, attempt);
        Optional<RecordAttachment> news = record.filter(RecordAttachment::isNews);
        withRecord = news.isPresent();
        Map<String, Bytes> more = news.map(attachment -> attachment.revisionProperties(sender.id()))
                .orElse(Map.of());
        Consumer<GatedCommit> declaring = outlet -> {
            news.ifPresent(attachment -> outlet.declarePackages(attachment.marker(sender.id())));
            outlet.declare(edit.view().secrecy().declared(), declaration);
            if (!layering.text().equals(target.bases().stored().text())) {
                outlet.declareLayering(layering.text());
            }
        };
        SentChanges receipt = withRecord
                        || isWorthARevision(plan, declaration)
                        || target.bases().isNews(layering)
                ? send(sender, beginCommit(copy, plan, target, secretFilter, sender.id(), more), declaring)
                : sender.sendNothing();
        trial.confirm(path -> isTaken(path, scan, plan));
        CommitOutcome outcome = settle(receipt, plan, declaration);
        record.ifPresent(attachment -> attachment.confirm(sender.id()));
        if (!recordRefusal.isEmpty()) {
            place.monitor().note("WARNING: The repository did not take the record of packages. " + recordRefusal);
        }
        edit.saveOverlayHint(copy, target.incoming(), receipt.journal().items(), request.url());
        edit.owners().checkIfInReach(OwnerKeeper.Followed.IS_A_CHANGE);
        return outcome;
    }

    /** Whether the commit has left nothing of a path's change for later. The watcher may have committed it before. */
    private boolean isTaken(TreePath path, Scan scan, CommitPlan plan) {
        Change change = scan.changes().get(path);
        return (change == null || request.filter().test(change.deltas()))
                && Stream.concat(plan.conflicts().keySet().stream(), plan.vetoed().keySet().stream())
                        .noneMatch(left -> left.contains(path));
    }

    /** The record is one host's, so it goes to that host's own URL, and never to one that it shares. */
    private Optional<RecordAttachment> recordOfPackages(
            CopyState copy, Scan scan, CommitPlan plan, SecretFilter secretFilter, Attempt attempt) {
        boolean own = request.has(CommitRequest.Wish.UNATTENDED)
                || copy.urls().all().stream()
                        .filter(url -> !url.readOnly())
                        .limit(1)
                        .anyMatch(url -> url.number() == request.url().number());
        if (!own || !recordRefusal.isEmpty()) {
            return Optional.empty();
        }
        Predicate<TreePath> changed = path -> Optional.ofNullable(scan.changes().get(path))
                .filter(Change::isChanged)
                .isPresent();
        return RecordAttachment.prepare(
                copy,
                new RecordAttachment.Outgoing(
                        repository, attempt.head(), secretFilter.gate(), plan.sends()::containsKey, changed));
    }

    private long learnPolicy(long revision) {
        edit.view().secrecy().learn(SecretsDeclaration.of(repository, revision));
        return revision;
    }

    private Scanned scan() {
        CopyState copy = edit.view();
        Scan scan = copy.scan(request.scope());
        // The watcher is asked after each scan, so that it knows of every rename that the scan has seen.
        while (followRenames(copy) || keepPurgedOut(copy, scan)) {
            scan = copy.scan(request.scope());
        }
        Optional<CopyState> moved =
                request.has(CommitRequest.Wish.DETECT_MOVES) ? RenameDetector.mark(copy, scan) : Optional.empty();
        Scanned scanned = moved.map(marked -> new Scanned(marked, marked.scan(request.scope())))
                .orElse(new Scanned(copy, scan));
        if (!request.has(CommitRequest.Wish.UNATTENDED)) {
            warnOfMounts(scanned.copy());
        }
        return scanned;
    }

    /** True if a secret has got a new name. */
    private boolean followRenames(CopyState copy) {
        new WatcherLink(place).live();
        boolean news = false;
        for (ObservedRenames.Rename rename : new ObservedRenames(place.spool()).all()) {
            news |= followed.add(rename) && copy.secrecy().renamed(rename.source(), rename.destination());
        }
        return news;
    }

    /** True if a purged entry has got a new name. */
    private boolean keepPurgedOut(CopyState copy, Scan scan) {
        SortedMap<TreePath, TreePath> purged = RenameDetector.ofPurged(copy, scan);
        purged.keySet().removeAll(copy.secrecy().everPurged());
        edit.secrets().keepPurged(purged.keySet());
        purged.forEach((path, former) -> place.monitor()
                .note("\"" + place.shown(path) + "\" is left out, since it was purged as \"" + place.shown(former)
                        + "\". \"fsvs add\" has it sent."));
        return !purged.isEmpty();
    }

    /** No commit enters a view of the kernel. */
    private void warnOfMounts(CopyState copy) {
        DeletionGuard mounts = copy.deletionGuard();
        mounts.disturbed().stream()
                .filter(mount -> request.scope().covers(mount) && !copy.disk().hides(mount))
                .forEach(mount -> place.monitor()
                        .note("WARNING: \"" + place.shown(mount) + "\" " + mounts.explanation(mount)
                                + ". It is committed as it shows now."));
    }

    /** What is found to be a secret is remembered and said whether or not the commit then succeeds. */
    private SecretFilter screen(CopyState copy, Scan scan, Attempt attempt) {
        SecretFilter secretFilter = new SecretFilter(copy, scan, request.scope());
        edit.secrets().save();
        if (attempt.number() == 1) {
            secretFilter.announce(edit.secrets());
        }
        return secretFilter;
    }

    private static CommitPlanner.Times timesIn(Attempt attempt) {
        return attempt.number() < YIELDING_ATTEMPT ? CommitPlanner.Times.SENT : CommitPlanner.Times.YIELDED;
    }

    private boolean isWorthARevision(CommitPlan plan, SecretsDeclaration declaration) {
        boolean newsOfSecrets =
                !declaration.changesSince(edit.view().secrecy().declared()).isEmpty()
                        && declaration.policy().mode() != SecretsPolicy.Mode.PRIVATE;
        boolean emptyOneWanted =
                place.options().isOn(Option.EMPTY_COMMIT) && plan.conflicts().isEmpty();
        return !plan.sends().isEmpty() || newsOfSecrets || emptyOneWanted;
    }

    private GatedCommit beginCommit(
            CopyState copy,
            CommitPlan plan,
            CommitTarget target,
            SecretFilter secretFilter,
            String id,
            Map<String, Bytes> more) {
        message = message == null ? request.message().apply(plan.shown().asList()) : message;
        GatedCommit.Opening opening = new GatedCommit.Opening(target.head(), message, id, target.top(), more);
        return new GatedCommit(secretFilter.gate(), copy.pipes()::encode, place.monitor(), repository, opening);
    }

    /** The journal is stored before the revision can come to be, so that the next command looks for it after a crash. */
    private SentChanges send(CommitSender sender, GatedCommit opened, Consumer<GatedCommit> declaring) {
        try (GatedCommit outlet = opened) {
            declaring.accept(outlet);
            SentChanges receipt = sender.send(outlet);
            trial.claim();
            edit.saveJournal(receipt.journal());
            place.monitor().advance(0, 0);
            return receipt.confirmedBy(outlet.commit());
        } catch (RepositoryFailure e) {
            // After any other failure the revision may exist.
            if (e.isRefusal()) {
                edit.clearJournals();
            }
            throw e;
        }
    }

    private CommitOutcome settle(SentChanges receipt, CommitPlan plan, SecretsDeclaration declaration) {
        edit.secrets().published(declaration);
        edit.settleCommit(receipt.journal(), receipt.revision(), receipt.blocks());
        if (!request.has(CommitRequest.Wish.UNATTENDED)) {
            edit.unfinishedWrites().forget(request.scope()::covers);
            new UnconfirmedCommits(place).vouchFor(request.scope()::covers, edit.view());
        }
        CommitOutcome.LeftOut leftOut = new CommitOutcome.LeftOut(plan.conflicts(), plan.vetoed(), receipt.problems());
        return receipt.committed()
                .<CommitOutcome>map(revision -> new CommitOutcome.Made(revision, receipt.shown(), leftOut))
                .orElseGet(() -> new CommitOutcome.Unchanged(receipt.shown(), leftOut));
    }

    private void waitOrGiveUp(Attempt attempt, RepositoryFailure failure) {
        boolean overtaken = failure.isRace() && repository.head() != attempt.head();
        if (!overtaken && withRecord && !failure.isBesidePack() && !place.hasJournal()) {
            // A server may limit the properties of revisions, and that must not cost the commit of the files.
            recordRefusal = failure.getMessage();
            return;
        }
        // With a journal, the revision may exist, and only the next command's recovery can tell.
        if (!(overtaken || failure.isBesidePack())
                || attempt.number() == CommitBackoff.MOST_ATTEMPTS
                || place.hasJournal()) {
            throw failure;
        }
        place.monitor().debug("commit", "another commit came first: " + failure.getMessage());
        CommitBackoff.after(attempt.number());
    }
}
