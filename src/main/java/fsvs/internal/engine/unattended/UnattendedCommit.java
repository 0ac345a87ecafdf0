package fsvs.internal.engine.unattended;

import fsvs.config.UrlSpec;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OpenCopy;
import fsvs.internal.copy.state.OwnerKeeper;
import fsvs.internal.copy.vendor.VendorSpool;
import fsvs.internal.engine.commit.AutoCommitSelection;
import fsvs.internal.engine.commit.CommitOutcome;
import fsvs.internal.engine.commit.CommitRequest;
import fsvs.internal.engine.commit.Committer;
import fsvs.internal.engine.commit.SecretFilter;
import fsvs.internal.engine.resync.LostSpoolGuard;
import fsvs.internal.engine.resync.RecordResync;
import fsvs.internal.engine.validation.UnconfirmedCommits;
import fsvs.internal.system.trial.TrialFiles;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.tree.TreePath;
import java.util.EnumSet;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A commit that nobody watches. It skips conflicts, and does not take a missing file system for deleted files.
 *
 * @param destination is asked only when there is something to send
 * @param filter which kinds of change count
 */
public record UnattendedCommit(OpenCopy copy, Supplier<UrlSpec> destination, Predicate<Set<Delta>> filter) {

    /** Null if nothing but the mtimes of directories has changed, and the message need not show. */
    public @Nullable CommitOutcome run(AutoCommitSelection share, boolean mustShow) {
        // Without records every entry would be new, and what other hosts have deleted would be sent again.
        RecordResync.ifSpoolIsLost(copy);
        try (LockedCopy edit = copy.edit("hook")) {
            LostSpoolGuard.mark(edit);
            edit.owners().checkIfInReach(OwnerKeeper.Followed.IS_A_CHANGE);
            UnconfirmedCommits unconfirmed = new UnconfirmedCommits(copy.place());
            if (share.origin() == AutoCommitSelection.Origin.INSTALL) {
                unconfirmed.vouchFor(path -> true, edit.view());
            }
            // Read before any scan, and no trial begins while the lock is held.
            Predicate<TreePath> onTrial = TrialFiles.of(copy.place().spool()).heldPaths();
            Function<Scan, Predicate<TreePath>> taken = scan -> share.of(scan).and(onTrial.negate());
            if (!mustShow
                    && !new VendorSpool(copy.place().spool()).hasUnpublishedRecord()
                    && settleIfQuiet(edit, taken)) {
                return null;
            }
            Set<CommitRequest.Wish> wishes = EnumSet.of(
                    CommitRequest.Wish.UNATTENDED, CommitRequest.Wish.SKIP_CONFLICTS, CommitRequest.Wish.DETECT_MOVES);
            if (mustShow) {
                wishes.add(CommitRequest.Wish.MUST_SHOW);
            }
            CommitRequest request = new CommitRequest(
                    destination.get(),
                    Scope.EVERYTHING,
                    filter,
                    scan -> edit.view().vetoes(scan),
                    taken,
                    planned -> {
                        if (share.origin() == AutoCommitSelection.Origin.WATCHER) {
                            unconfirmed.add(edit.view(), planned);
                        }
                        return share.message(planned);
                    },
                    wishes);
            return new Committer(edit, request).run();
        }
    }

    /** Without the repository, finds out whether there is nothing to commit. If so, it notes the secrets that it has met. */
    private static boolean settleIfQuiet(LockedCopy edit, Function<Scan, Predicate<TreePath>> share) {
        Scan scan = edit.view().scan(Scope.EVERYTHING);
        edit.unfinishedWrites().forget(path -> !scan.changes().containsKey(path));
        Predicate<TreePath> taken = share.apply(scan);
        if (!scan.problems().isEmpty()
                || scan.changes().values().stream()
                        .anyMatch(change -> taken.test(change.path()) && !isTouchedDirectory(change))) {
            return false;
        }
        SecretFilter secretFilter = new SecretFilter(edit.view(), scan, Scope.EVERYTHING);
        if (secretFilter.hasNews()) {
            return false;
        }
        secretFilter.announce(edit.secrets());
        edit.secrets().save();
        return true;
    }

    private static boolean isTouchedDirectory(Change change) {
        return change.found() != null
                && change.found().isDirectory()
                && change.deltas().equals(Set.of(Delta.MTIME));
    }
}
