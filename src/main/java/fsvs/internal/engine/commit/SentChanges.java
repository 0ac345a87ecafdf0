package fsvs.internal.engine.commit;

import fsvs.content.Blocks;
import fsvs.repository.Transaction;
import fsvs.scan.Change;
import fsvs.spool.Journal;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What was sent.
 *
 * @param journal the records that hold once it is committed
 * @param blocks of the large files that were read
 * @param problems what could not be read, and was left out
 * @param committed empty until the repository has made a revision of it
 */
record SentChanges(
        Journal journal,
        Map<TreePath, Blocks> blocks,
        List<Change> shown,
        List<String> problems,
        Optional<Transaction.Committed> committed) {
    SentChanges confirmedBy(Transaction.Committed revision) {
        return new SentChanges(journal, blocks, shown, problems, Optional.of(revision));
    }

    /** The new revision, or else the one that the commit was checked against. */
    long revision() {
        return committed.isPresent()
                ? committed.get().revision()
                : journal.urls().firstEntry().getValue().revision();
    }
}
