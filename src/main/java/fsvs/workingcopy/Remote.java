package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Found;
import fsvs.install.Step;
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
import org.jspecify.annotations.Nullable;

/**
 * A node, and where its text can be fetched.
 *
 * @param source its path in the repository, which for a pending copy is not the entry's
 */
record Remote(Node node, int url, long revision, TreePath source) {
    Entry entry() {
        return node.entry();
    }

    /** The base of a record; null if it has none. */
    static @Nullable Remote baseOf(Tracked record, WorkingCopy copy) {
        Node node = nodeOf(record);
        if (node == null) {
            return null;
        }
        Copies.Source source = record.isCopy()
                ? copy.copies().sourceOf(record)
                : new Copies.Source(record.url(), record.path(), record.revision());
        return new Remote(node, source.url(), source.revision(), source.path());
    }

    static @Nullable Node nodeOf(@Nullable Tracked record) {
        Base base = record == null ? null : record.base();
        return record == null || base == null ? null : new Node(requireNonNull(record.entry()), base.stored(), false);
    }

    /** The record of an entry that is as this node, with nothing known of the disk. */
    Tracked record() {
        return new Tracked(entry().path(), Base.of(entry(), node.stored()), 0, url, revision, revision, Stamp.NONE);
    }

    /** Whether the bytes that arrive may differ from the entry's, because a pipe made them or will. */
    boolean isFiltered() {
        return entry().content() instanceof Content.File file
                && (!file.md5().equals(node.stored()) || entry().metadata().has(Attribute.UPDATE_PIPE));
    }

    /** The step that makes the disk hold {@code wanted}, whose text, if any is needed, is this node's. */
    @Nullable
    Step stepToward(@Nullable Found found, Entry wanted, Fidelity fidelity) {
        Step step = Step.toward(found, wanted, fidelity);
        return step instanceof Step.Put && isFiltered() ? new Step.Put(wanted, found, false) : step;
    }
}
