package fsvs.internal.feature.watch;

/** Makes the watcher's revisions. */
public interface WatchCommitter {
    /** Keeps only the record. */
    WatchCommitter NEVER = person -> Outcome.DONE;

    /** How a commit has ended. What it has skipped, or why it has failed, it has said itself. */
    enum Outcome {
        DONE,
        /** A package install is running. */
        STOOD_BACK,
        FAILED
    }

    /** Commits the share of a user, or of {@link Actor#NOBODY}. */
    Outcome commit(int person);
}
