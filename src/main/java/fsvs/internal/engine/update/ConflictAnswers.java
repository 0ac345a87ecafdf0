package fsvs.internal.engine.update;

import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/**
 * What the user has said to do about conflicts.
 *
 * @param byPath for the conflicts at and below each path; the first that matches decides
 */
public record ConflictAnswers(Policy policy, List<Map.Entry<TreePath, Answer>> byPath) {
    /** The values of the option {@code conflict}. */
    public enum Policy {
        REPORT,
        /** Nothing is updated if anything is in conflict. */
        STOP,
        LOCAL,
        REMOTE,
        /** Both versions are put beside the file. */
        BOTH,
        MERGE
    }

    /** What happens to one conflict. */
    public enum Answer {
        REPORT,
        KEEP_LOCAL,
        TAKE_REMOTE
    }

    Answer of(TreePath path) {
        for (Map.Entry<TreePath, Answer> given : byPath) {
            if (given.getKey().contains(path)) {
                return given.getValue();
            }
        }
        return switch (policy) {
            case LOCAL -> Answer.KEEP_LOCAL;
            case REMOTE -> Answer.TAKE_REMOTE;
            case REPORT, STOP, BOTH, MERGE -> Answer.REPORT;
        };
    }

    /** Whether a locally deleted file is fetched again when its text has changed remotely, as FSVS does. */
    boolean refetches(TreePath path) {
        return policy != Policy.REPORT && !names(given -> given.contains(path));
    }

    /** Whether the command line names a path that passes a test. */
    boolean names(Predicate<TreePath> test) {
        return byPath.stream().map(Map.Entry::getKey).anyMatch(test);
    }

    boolean wantsSideFiles() {
        return policy == Policy.BOTH || policy == Policy.MERGE;
    }
}
