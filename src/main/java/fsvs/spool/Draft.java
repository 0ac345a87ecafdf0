package fsvs.spool;

import fsvs.internal.base.packed.PathMap;
import fsvs.tree.Fidelity;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** A ledger with changes on top, from which the next ledger is built. */
public final class Draft {
    private final Ledger ledger;
    private final NavigableMap<TreePath, Tracked> changes = new PathMap<>(new EncodedPacking<>() {
        @Override
        protected Encoder write(Encoder out, Tracked record) {
            return writeRecord(out, record);
        }

        @Override
        protected Tracked read(TreePath path, Decoder in) {
            return readRecord(path, in);
        }
    });
    private final SortedMap<Integer, Header.UrlState> urls;
    private final Map<Integer, Long> advancing = new HashMap<>();
    private NavigableSet<TreePath> held = new TreeSet<>();
    private boolean touching;

    public Draft(Ledger ledger) {
        this.ledger = ledger;
        this.urls = new TreeMap<>(ledger.header().urls());
    }

    /** The record of a path; a gap if there is none. */
    public Tracked get(TreePath path) {
        Tracked changed = changes.get(path);
        Tracked record = changed == null ? ledger.find(path) : changed;
        return record == null ? Tracked.gap(path) : record;
    }

    /** Sets a record. One whose parent has no record, or no longer is a directory, is dropped when the ledger is built. */
    public void put(Tracked record) {
        changes.put(record.path(), record);
    }

    public void setUrl(int number, Header.@Nullable UrlState state) {
        urls.compute(number, (key, old) -> state);
    }

    /**
     * Declares that, but for the {@code exceptions}, every record of these URLs is as the repository has it at these
     * revisions and every gap is empty there.
     *
     * @param touch whether users are shown the new revisions too, as after an update
     */
    public void advance(Map<Integer, Long> revisions, Set<TreePath> exceptions, boolean touch) {
        advancing.putAll(revisions);
        held = new TreeSet<>(exceptions);
        touching = touch;
    }

    /** The next ledger, whose new stamps were taken under {@code fidelity}. */
    public Ledger build(Fidelity fidelity) {
        LedgerWriter writer = new LedgerWriter(ledger.size() + changes.size());
        boolean keepSettled = ledger.header().fidelity() == fidelity.bits();
        Iterator<Tracked> rest = changes.values().iterator();
        Tracked pending = rest.hasNext() ? rest.next() : null;
        TreePath[] directories = new TreePath[ledger.size()];
        int nextGap = -1;
        for (int index = 0; index < ledger.size(); ) {
            TreePath path = index == 0 ? TreePath.ROOT : directories[ledger.parent(index)].child(ledger.name(index));
            if (ledger.end(index) > index + 1) {
                directories[index] = path;
            }
            boolean replaced = false;
            while (pending != null && pending.path().compareTo(path) <= 0) {
                replaced = pending.path().equals(path);
                add(writer, pending);
                pending = rest.hasNext() ? rest.next() : null;
            }
            nextGap = nextGap < index ? ledger.nextWithoutBase(index) : nextGap;
            // A subtree in which no record needs individual treatment is copied in one piece.
            boolean whole = !replaced
                    && nextGap >= ledger.end(index)
                    && (pending == null || !path.contains(pending.path()))
                    && !holdsBelow(path);
            if (!replaced && belongs(writer, path, ledger.kind(index) != null, ledger.marks(index))) {
                int first = writer.size();
                writer.copy(ledger, index, whole, path, keepSettled);
                advance(writer, first, path);
            }
            index = whole ? ledger.end(index) : index + 1;
        }
        for (; pending != null; pending = rest.hasNext() ? rest.next() : null) {
            add(writer, pending);
        }
        return writer.finish(new Header(ThreadLocalRandom.current().nextLong(), fidelity.bits(), urls));
    }

    private void add(LedgerWriter writer, Tracked record) {
        if (belongs(writer, record.path(), record.base() != null, record.marks())) {
            writer.add(record);
            advance(writer, writer.size() - 1, record.path());
        }
    }

    private boolean belongs(LedgerWriter writer, TreePath path, boolean hasBase, int marks) {
        int parent = writer.parentOf(path);
        if (parent < 0) {
            return path.isRoot();
        }
        if (hasBase) {
            return writer.isDirectory(parent) || (marks & Mark.COPY_ROOT.bit()) != 0;
        }
        Long parentsTarget = advancing.get(writer.url(parent));
        boolean knownEmpty = parentsTarget != null && parentsTarget == writer.revision(parent) && !held.contains(path);
        return marks != 0 || (writer.isDirectory(parent) && !knownEmpty);
    }

    private boolean holdsBelow(TreePath top) {
        TreePath next = held.ceiling(top);
        return next != null && top.contains(next);
    }

    /** Advances the records that were just added, the first of which has this path. */
    private void advance(LedgerWriter writer, int first, TreePath path) {
        if (!held.contains(path)) {
            advancing.forEach((url, revision) -> writer.advance(first, url, revision, touching));
        }
    }
}
