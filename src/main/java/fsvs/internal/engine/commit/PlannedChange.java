package fsvs.internal.engine.commit;

import fsvs.disk.Found;
import fsvs.repository.Node;
import fsvs.repository.Transaction;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Tracked;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** One change to the repository, as planned. */
sealed interface PlannedChange {
    TreePath path();

    /** Removes a path. */
    record Delete(TreePath path) implements PlannedChange {}

    /** Removes an override that has come to equal what a base has; this is the record from then on. */
    record Inherit(Tracked record) implements PlannedChange {
        @Override
        public TreePath path() {
            return record.path();
        }
    }

    /** Adds or changes an entry. Its metadata is read from the disk when its turn comes, together with its text. */
    sealed interface Put extends PlannedChange {
        Tracked record();

        Found found();

        StartingPoint startingPoint();

        @Override
        default TreePath path() {
            return record().path();
        }
    }

    /**
     * The local version, which becomes the base.
     *
     * @param pending the changes to its properties
     * @param merge what the repository has changed meanwhile, and must stay
     */
    record Version(
            Tracked record, Found found, StartingPoint startingPoint, Text text, PropertyChanges pending, Merge merge)
            implements Put {}

    /** Both sides have added the same. Only the mtime is sent, and the repository's version becomes the base. */
    record Adoption(Tracked record, Found found, Node theirs) implements Put {
        @Override
        public StartingPoint startingPoint() {
            return StartingPoint.on(theirs);
        }
    }

    /** A directory of another URL, which is only needed to hold something. Its record stays. */
    record Holder(Tracked record, Found found, StartingPoint startingPoint, PropertyChanges pending) implements Put {}

    /** Where an entry's content comes from. */
    enum Text {
        FROM_DISK,
        /** The repository already has it. */
        KEPT
    }

    /**
     * What a put starts from.
     *
     * @param old what the repository has there once any {@code origin} is copied; null to add
     * @param replaces whether what the repository has now is deleted first
     */
    record StartingPoint(@Nullable Node old, Transaction.@Nullable Origin origin, boolean replaces) {
        static final StartingPoint NOTHING = new StartingPoint(null, null, false);

        static StartingPoint on(Node old) {
            return new StartingPoint(old, null, false);
        }

        static StartingPoint copyOf(Node source, Transaction.Origin origin) {
            return new StartingPoint(source, origin, false);
        }

        StartingPoint replacing() {
            return new StartingPoint(old, origin, true);
        }

        /** Whether nothing that the repository has below the path stays. */
        boolean isNew() {
            return old == null || origin != null;
        }
    }

    /** Turns the local version's metadata into what is sent. */
    interface Merge extends UnaryOperator<Metadata> {
        Merge NONE = mine -> mine;
    }
}
