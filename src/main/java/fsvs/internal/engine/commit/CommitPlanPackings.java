package fsvs.internal.engine.commit;

import static java.util.Objects.requireNonNull;

import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.spool.Decoder;
import fsvs.spool.EncodedPacking;
import fsvs.spool.Encoder;
import fsvs.spool.Journal;
import fsvs.spool.PropertyChanges;
import fsvs.tree.TreePath;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How a {@link CommitPlan} holds what a first commit has for every entry. What the scan has already is not held again. */
final class CommitPlanPackings {
    private CommitPlanPackings() {}

    /** Anything but a directory that is sent just as the scan found it new. */
    static final class NewFiles extends EncodedPacking<PlannedChange> {
        private final Scan scan;

        NewFiles(Scan scan) {
            this.scan = scan;
        }

        @Override
        protected @Nullable Encoder write(Encoder out, PlannedChange send) {
            boolean plain = send instanceof PlannedChange.Version version
                    && version.record().isBlank()
                    && !version.found().isDirectory()
                    && version.footing().old() == null
                    && version.footing().origin() == null
                    && !version.footing().replaces()
                    && version.text() == PlannedChange.Text.FROM_DISK
                    && version.pending().isEmpty()
                    && version.merge().equals(PlannedChange.Merge.NONE);
            return plain ? out : null;
        }

        @Override
        protected PlannedChange read(TreePath path, Decoder in) {
            Change change = requireNonNull(scan.changes().get(path));
            return new PlannedChange.Version(
                    change.record(),
                    requireNonNull(change.found()),
                    PlannedChange.Footing.NOTHING,
                    PlannedChange.Text.FROM_DISK,
                    PropertyChanges.NONE,
                    PlannedChange.Merge.NONE);
        }
    }

    /** A new entry is shown as the scan found it. */
    static final class Shown extends EncodedPacking<Change> {
        private final Scan scan;

        Shown(Scan scan) {
            this.scan = scan;
        }

        @Override
        protected @Nullable Encoder write(Encoder out, Change change) {
            return change.has(Delta.NEW) ? out : null;
        }

        @Override
        protected Change read(TreePath path, Decoder in) {
            return requireNonNull(scan.changes().get(path));
        }
    }

    /** The records that the commit is to earn. */
    static final class Items extends EncodedPacking<Journal.Item> {
        private static final List<Journal.Condition> CONDITIONS = List.of(Journal.Condition.values());

        @Override
        protected Encoder write(Encoder out, Journal.Item item) {
            return writeRecord(out, item.record()).number(CONDITIONS.indexOf(item.condition()));
        }

        @Override
        protected Journal.Item read(TreePath path, Decoder in) {
            return new Journal.Item(readRecord(path, in), CONDITIONS.get(in.integer()));
        }
    }
}
