package fsvs.internal.copy.remote;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.Step;
import fsvs.posix.SystemFailure;
import fsvs.repository.Node;
import fsvs.spool.Base;
import fsvs.spool.Copies;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Fidelity;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.time.temporal.ChronoUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A node, and where its text can be fetched.
 *
 * @param source its path in the repository, which for a pending copy is not the entry's
 */
public record RemoteNode(Node node, int url, long revision, TreePath source) {
    public Entry entry() {
        return node.entry();
    }

    /** The base of a record; null if it has none. */
    public static @Nullable RemoteNode baseOf(Tracked record, Supplier<Copies> copies) {
        Node node = nodeOf(record);
        if (node == null) {
            return null;
        }
        Copies.Source source = record.isCopy()
                ? copies.get().sourceOf(record)
                : new Copies.Source(record.url(), record.path(), record.revision());
        return new RemoteNode(node, source.url(), source.revision(), source.path());
    }

    public static @Nullable Node nodeOf(@Nullable Tracked record) {
        Base base = record == null ? null : record.base();
        return record == null || base == null ? null : new Node(requireNonNull(record.entry()), base.stored(), false);
    }

    /** The record of an entry that is as this node, with nothing known of the disk. */
    public Tracked record() {
        return new Tracked(entry().path(), Base.of(entry(), node.stored()), 0, url, revision, revision, Stamp.NONE);
    }

    /** Like {@link #record}, but what the repository does not hold, such as nanoseconds, is taken from the disk. */
    public Tracked recordOn(Disk disk) {
        Base base = Base.of(entry(), node.stored());
        try {
            Found found = disk.find(entry().path());
            if (found != null && node.bare()) {
                return record().with(base.withApplied(found.metadata().retain(attribute -> false)));
            }
            if (found != null
                    && found.stat()
                            .mtime()
                            .truncatedTo(ChronoUnit.MICROS)
                            .equals(base.metadata().mtime())) {
                return record().with(base.withApplied(
                        base.applied().withMtime(found.stat().mtime())));
            }
            return record();
        } catch (SystemFailure | Found.Vanished reportedByTheScan) {
            return record();
        }
    }

    /** Whether the bytes that arrive may differ from the entry's, because a pipe made them or will. */
    public boolean isFiltered() {
        return entry().content() instanceof Content.File file
                && (!file.md5().equals(node.stored()) || entry().metadata().has(Attribute.UPDATE_PIPE));
    }

    /** The step that makes the disk hold {@code wanted}, whose text, if any is needed, is this node's. */
    @Nullable
    public Step stepToward(@Nullable Found found, Entry wanted, Fidelity fidelity) {
        Step step = Step.toward(found, wanted, fidelity);
        return step instanceof Step.Put && isFiltered() ? new Step.Put(wanted, found, false) : step;
    }
}
