package fsvs.internal.feature.watch;

/** Makes the watcher's commits. */
public interface WatchCommitter {
    /** Commits nothing, so that the watcher only records edits. */
    WatchCommitter NEVER = person -> Outcome.DONE;

    /** How a commit has ended. The commit has itself reported what it skipped or why it failed. */
    enum Outcome {
        DONE,
        /** A package install is running. */
        STOOD_BACK,
        FAILED
    }

    /** Commits the changes of one user, or those of unknown users. */
    Outcome commit(int person);
}
