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

/** Compact forms for the maps of a {@link CommitPlan}, which in a first commit have a value for every entry. */
final class CommitPlanPackings {
    private CommitPlanPackings() {}

    /** Takes no bytes for a new entry that is sent just as the scan found it, unless it is a directory. */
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
                    && version.startingPoint().old() == null
                    && version.startingPoint().origin() == null
                    && !version.startingPoint().replaces()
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
                    PlannedChange.StartingPoint.NOTHING,
                    PlannedChange.Text.FROM_DISK,
                    PropertyChanges.NONE,
                    PlannedChange.Merge.NONE);
        }
    }

    /** Takes no bytes for a new entry, which is shown as the scan found it. */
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

    /** Packs the records that will hold once the commit has succeeded. */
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
