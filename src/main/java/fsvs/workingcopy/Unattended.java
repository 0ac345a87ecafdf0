package fsvs.workingcopy;

import fsvs.config.UrlSpec;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OwnerKeeper;
import fsvs.internal.copy.vendor.VendorSpool;
import fsvs.internal.engine.commit.AutoCommitSelection;
import fsvs.internal.engine.commit.CommitRequest;
import fsvs.internal.engine.commit.Committer;
import fsvs.internal.engine.commit.SecretFilter;
import fsvs.internal.engine.resync.LostSpoolGuard;
import fsvs.internal.engine.resync.RecordResync;
import fsvs.internal.engine.validation.UnconfirmedCommits;
import fsvs.internal.system.trial.TrialFiles;
import fsvs.repository.RepositoryFailure;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.tree.TreePath;
import java.util.EnumSet;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A commit that nobody watches. It skips conflicts, and does not take a missing file system for deleted files. */
public final class Unattended {

    private Unattended() {}

    /** Commits the whole tree; null if nothing but the mtimes of directories has changed, and the message need not show. */
    public static Commit.@Nullable Result commit(WorkingCopy copy, String message, boolean mustShow) {
        return commitShare(copy, planned -> message, mustShow);
    }

    /** As {@link #commit}, for some of the changes. It may change in any release. */
    public static Commit.@Nullable Result commitShare(WorkingCopy copy, AutoCommitSelection share, boolean mustShow) {
        // Without records every entry would be new, and what other hosts have deleted would be sent again.
        RecordResync.ifSpoolIsLost(copy.open());
        try (LockedCopy edit = copy.open().edit("hook")) {
            LostSpoolGuard.mark(edit);
            edit.owners().checkIfInReach(OwnerKeeper.Followed.IS_A_CHANGE);
            UnconfirmedCommits unconfirmed = new UnconfirmedCommits(copy.open().place());
            if (share.origin() == AutoCommitSelection.Origin.INSTALL) {
                unconfirmed.vouchFor(path -> true, edit.view());
            }
            // Read before any scan, and no trial begins while the lock is held.
            Predicate<TreePath> onTrial = TrialFiles.of(copy.spool()).heldPaths();
            Function<Scan, Predicate<TreePath>> taken = scan -> share.of(scan).and(onTrial.negate());
            if (!mustShow && !new VendorSpool(copy.spool()).hasUnpublishedRecord() && settleIfQuiet(edit, taken)) {
                return null;
            }
            Set<CommitRequest.Wish> wishes = EnumSet.of(
                    CommitRequest.Wish.UNATTENDED, CommitRequest.Wish.SKIP_CONFLICTS, CommitRequest.Wish.DETECT_MOVES);
            if (mustShow) {
                wishes.add(CommitRequest.Wish.MUST_SHOW);
            }
            CommitRequest request = new CommitRequest(
                    Commit.destination(copy),
                    Scope.EVERYTHING,
                    new Filter(copy.options())::passes,
                    scan -> edit.view().vetoes(scan),
                    taken,
                    planned -> {
                        if (share.origin() == AutoCommitSelection.Origin.WATCHER) {
                            unconfirmed.add(edit.view(), planned);
                        }
                        return share.message(planned);
                    },
                    wishes);
            return Commit.resultOf(new Committer(edit, request).run());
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

    /**
     * Fails if a repository is gone or has lost what this copy sent, which a tree without changes would never show. A
     * server that is out of reach is no such news.
     */
    public static void checkHistory(WorkingCopy copy) {
        copy.open().remotes().beThorough();
        for (UrlSpec url : copy.open().urls().required()) {
            try {
                copy.open().remotes().of(url);
            } catch (RepositoryFailure e) {
                if (url.localPath() != null) {
                    throw e;
                }
                copy.monitor().debug("hook", e.getMessage());
            }
        }
    }
}
