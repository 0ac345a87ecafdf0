package fsvs.internal.engine.commit;

import fsvs.internal.copy.state.CopyState;
import fsvs.internal.engine.validation.UncommittedChanges;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.system.trial.FormerAttempt;
import fsvs.internal.system.trial.Trial;
import fsvs.internal.system.trial.TrialFiles;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.spool.Lock;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A commit by hand, as far as it meets a trial. The commit wins if it begins to make its revision before the rollback begins:
 * from then on it holds the lock that the rollback waits for. Otherwise it makes no revision.
 */
final class TrialConfirmation implements AutoCloseable {
    private static final String ADVICE = " Its changes are saved; \"fsvs try --again\" brings them back.";

    private final CopyLocation place;
    private final Scope scope;
    private final TrialFiles files;

    /** The trial that had a path of the commit when that began; else empty. No trial begins while a commit has the copy's lock. */
    private final String id;

    private final @Nullable Lock announcement;
    private @Nullable Lock outcome;
    private boolean decided;

    TrialConfirmation(CopyLocation place, CommitRequest request) {
        this.place = place;
        this.scope = request.scope();
        this.files = TrialFiles.of(place.spool());
        this.decided = request.has(CommitRequest.Wish.UNATTENDED);
        Trial trial = decided ? null : files.trial();
        this.id = trial != null && coversAny(trial.changes()) ? trial.id() : "";
        this.announcement = id.isEmpty() ? null : files.announceCommit();
    }

    private boolean coversAny(List<Trial.TriedChange> changes) {
        return changes.stream().anyMatch(change -> scope.covers(change.path()));
    }

    /**
     * Tells the first person who commits after a rollback that nobody had asked for. If the commit would hold nothing but
     * that rollback, it was meant to confirm the trial, and it fails.
     */
    void tellOfEarlierRollback(CopyState copy, Scan scan) {
        FormerAttempt attempt = decided || !id.isEmpty() ? null : files.attempt();
        if (attempt == null || attempt.told() || !coversAny(attempt.changes())) {
            return;
        }
        markTold();
        Map<TreePath, Trial.TriedChange> tried = new HashMap<>();
        attempt.changes().forEach(change -> tried.put(change.path(), change));
        boolean hasNews = scan.changes().values().stream().anyMatch(change -> {
            Trial.TriedChange one = tried.get(change.path());
            return !change.isOnlyAParent()
                    && (one == null || UncommittedChanges.differ(change.found(), one.old(), copy.fidelity()));
        });
        if (!hasNews) {
            throw lost();
        }
        place.monitor().note("WARNING: The last trial was taken back before this commit." + ADVICE);
    }

    private void markTold() {
        try (Lock _ = files.lock()) {
            FormerAttempt attempt = files.attempt();
            if (attempt != null) {
                files.store(attempt.asTold());
            }
        }
    }

    private static Failure lost() {
        return new Failure(
                "The trial was taken back before this commit could confirm it, so nothing was committed." + ADVICE);
    }

    /** Fails if the rollback has begun. That also explains any other failure, since the files have changed under the commit. */
    void requireNotLost() {
        if (!id.isEmpty() && !decided && outcome == null && files.hasRollbackBegun(id)) {
            decided = true;
            markTold();
            throw lost();
        }
    }

    /** Called when all has been read, and before the revision is made. */
    void claim() {
        if (!id.isEmpty() && outcome == null) {
            Lock lock = files.lockOutcome();
            try {
                requireNotLost();
            } catch (Failure e) {
                lock.close();
                throw e;
            }
            outcome = lock;
        }
    }

    /** Called once the revision is made, or none is needed. */
    void confirm(Predicate<TreePath> committed) {
        if (id.isEmpty()) {
            return;
        }
        claim();
        decided = true;
        try (Lock _ = files.lock()) {
            Trial trial = files.trial();
            if (files.hasRollbackBegun(id)) {
                place.monitor()
                        .note(
                                "WARNING: The commit took so long that the trial was taken back meanwhile. The revision has the changes, and the tree does not."
                                        + ADVICE);
            } else if (trial != null) {
                List<TreePath> left = files.confirm(trial, path -> scope.covers(path) && committed.test(path)).stream()
                        .map(Trial.TriedChange::path)
                        .toList();
                if (left.isEmpty()) {
                    place.monitor().note("The commit has confirmed the trial.");
                }
                place.list("These are still on trial, and go back unless they are confirmed too:", left);
            }
        }
    }

    @Override
    public void close() {
        Stream.of(outcome, announcement).filter(Objects::nonNull).forEach(Lock::close);
    }
}
