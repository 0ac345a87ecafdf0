package fsvs.workingcopy;

import fsvs.config.UrlSpec;
import fsvs.internal.engine.commit.CommitOutcome;
import fsvs.internal.engine.unattended.UnattendedCommit;
import fsvs.repository.RepositoryFailure;
import org.jspecify.annotations.Nullable;

/** A commit that nobody watches. It skips conflicts, and does not take a missing file system for deleted files. */
public final class Unattended {

    private Unattended() {}

    /** Commits the whole tree; null if nothing but the mtimes of directories has changed, and the message need not show. */
    public static Commit.@Nullable Result commit(WorkingCopy copy, String message, boolean mustShow) {
        CommitOutcome outcome = new UnattendedCommit(
                        copy.open(), () -> Commit.destination(copy), new Filter(copy.options())::passes)
                .run(planned -> message, mustShow);
        return outcome == null ? null : Commit.resultOf(outcome);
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
