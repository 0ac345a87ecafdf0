package fsvs.commit;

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

/** How a {@link Plan} holds what a first commit has for every entry. What the scan has already is not held again. */
final class PlanPackings {
    private PlanPackings() {}

    /** Anything but a directory that is sent just as the scan found it new. */
    static final class NewFiles extends EncodedPacking<Send> {
        private final Scan scan;

        NewFiles(Scan scan) {
            this.scan = scan;
        }

        @Override
        protected @Nullable Encoder write(Encoder out, Send send) {
            boolean plain = send instanceof Send.Version version
                    && version.record().isBlank()
                    && !version.found().isDirectory()
                    && version.footing().old() == null
                    && version.footing().origin() == null
                    && !version.footing().replaces()
                    && version.text() == Send.Text.FROM_DISK
                    && version.pending().isEmpty()
                    && version.merge().equals(Send.Merge.NONE);
            return plain ? out : null;
        }

        @Override
        protected Send read(TreePath path, Decoder in) {
            Change change = requireNonNull(scan.changes().get(path));
            return new Send.Version(
                    change.record(),
                    requireNonNull(change.found()),
                    Send.Footing.NOTHING,
                    Send.Text.FROM_DISK,
                    PropertyChanges.NONE,
                    Send.Merge.NONE);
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
