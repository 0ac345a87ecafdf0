package fsvs.internal.engine.commit;

import fsvs.repository.Transaction;
import fsvs.scan.Change;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/** How a commit has ended. */
public sealed interface CommitOutcome {
    LeftOut leftOut();

    /** The changes that the user is told of. */
    default List<Change> shown() {
        return List.of();
    }

    /** Null if no revision was made. */
    default Transaction.@Nullable Committed revision() {
        return null;
    }

    /** Conflicts stood in the way, and nothing was sent or recorded. */
    record Refused(LeftOut leftOut) implements CommitOutcome {}

    /** There was nothing to send. */
    record Unchanged(List<Change> shown, LeftOut leftOut) implements CommitOutcome {}

    /** A revision was made of these changes. */
    record Made(Transaction.Committed revision, List<Change> shown, LeftOut leftOut) implements CommitOutcome {}

    /**
     * What was left out, and why.
     *
     * @param problems what could not be read
     */
    record LeftOut(SortedMap<TreePath, String> conflicts, SortedMap<TreePath, String> vetoed, List<String> problems) {}
}
