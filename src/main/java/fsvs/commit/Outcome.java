package fsvs.commit;

import fsvs.repository.Transaction;
import fsvs.scan.Change;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.SortedMap;

/** How a commit has ended. */
public sealed interface Outcome {
    Leavings leavings();

    /** Conflicts stood in the way, and nothing was sent or recorded. */
    record Refused(Leavings leavings) implements Outcome {}

    /** There was nothing to send. */
    record Unchanged(List<Change> shown, Leavings leavings) implements Outcome {}

    /** A revision was made of these changes. */
    record Made(Transaction.Committed revision, List<Change> shown, Leavings leavings) implements Outcome {}

    /**
     * What was left out, and why.
     *
     * @param problems what could not be read
     */
    record Leavings(SortedMap<TreePath, String> conflicts, SortedMap<TreePath, String> vetoed, List<String> problems) {}
}
