package fsvs.spool;

import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;

/** Builds a {@link Ledger} from records in path order. The caller adds each record's parent before it. */
final class LedgerWriter {
    private final ByteBuffer rows;
    private final Encoder heap = new Encoder();
    private final List<TreePath> openPaths = new ArrayList<>();
    private final List<Integer> openRows = new ArrayList<>();
    private int count;

    LedgerWriter(int mostRows) {
        rows = ByteBuffer.allocate(Math.multiplyExact(mostRows, Ledger.ROW)).order(ByteOrder.LITTLE_ENDIAN);
    }

    /** The index that the parent of a path was given; -1 if it was not added. */
    int parentOf(TreePath path) {
        while (!openPaths.isEmpty() && !openPaths.getLast().contains(path)) {
            closeLast();
        }
        return openPaths.isEmpty() || openPaths.size() != path.depth() ? -1 : openRows.getLast();
    }

    private void closeLast() {
        openPaths.removeLast();
        rows.putInt(openRows.removeLast() * Ledger.ROW + Ledger.END, count);
    }

    boolean isDirectory(int index) {
        return rows.getChar(index * Ledger.ROW + Ledger.TYPE) == Kind.DIRECTORY.typeBits();
    }

    long revision(int index) {
        return rows.getInt(index * Ledger.ROW + Ledger.REVISION);
    }

    int url(int index) {
        return rows.getInt(index * Ledger.ROW + Ledger.URL);
    }

    void add(Tracked record) {
        Base base = record.base();
        Stamp stamp = record.stamp();
        Bytes name = record.path().name();
        int row = count * Ledger.ROW;
        int flags = (stamp.settled() ? Ledger.SETTLED : 0)
                | (base != null && base.applied().has(Attribute.HARD_LINK) ? Ledger.LINKED : 0);
        if (name.length() > Character.MAX_VALUE) {
            throw new Failure("A name in \"" + record.path().parent().dotted() + "\" is too long.");
        }
        rows.putChar(row + Ledger.NAME_LENGTH, (char) name.length())
                .putChar(row + Ledger.MARKS, (char) record.marks())
                .putChar(row + Ledger.TYPE, (char)
                        (base == null ? 0 : base.content().kind().typeBits()))
                .putChar(row + Ledger.FLAGS, (char) flags)
                .putInt(row + Ledger.URL, record.url())
                .putInt(row + Ledger.REVISION, Math.toIntExact(record.revision()))
                .putInt(row + Ledger.TOUCHED, Math.toIntExact(record.touched()))
                .putInt(row + Ledger.CHILDREN, stamp.children())
                .putInt(row + Ledger.MTIME_NANOS, stamp.mtime().getNano())
                .putInt(row + Ledger.CTIME_NANOS, stamp.ctime().getNano())
                .putLong(row + Ledger.INODE, stamp.inode())
                .putLong(row + Ledger.SIZE, stamp.size())
                .putLong(row + Ledger.MTIME, stamp.mtime().getEpochSecond())
                .putLong(row + Ledger.CTIME, stamp.ctime().getEpochSecond());
        link(record.path());
        heap.raw(name.toArray());
        if (base != null) {
            base.encode(heap);
        }
    }

    /** Adds a record of another ledger without decoding it. */
    void copy(Ledger from, int index, TreePath path, boolean keepSettled) {
        int row = count * Ledger.ROW;
        rows.put(row, from.rows(), index * Ledger.ROW, Ledger.ROW);
        if (!keepSettled) {
            rows.putChar(row + Ledger.FLAGS, (char) (rows.getChar(row + Ledger.FLAGS) & ~Ledger.SETTLED));
        }
        link(path);
        heap.raw(from.heap(), from.heapStart(index), from.heapStart(index + 1) - from.heapStart(index));
    }

    /** Moves the record that was added last to another revision. */
    void advanceLast(long revision, boolean touch) {
        int row = (count - 1) * Ledger.ROW;
        rows.putInt(row + Ledger.REVISION, Math.toIntExact(revision));
        if (touch) {
            rows.putInt(row + Ledger.TOUCHED, (int) revision);
        }
    }

    private void link(TreePath path) {
        int parent = parentOf(path);
        if (parent < 0 && !(count == 0 && path.isRoot())) {
            throw new IllegalArgumentException("no parent for " + path);
        }
        rows.putInt(count * Ledger.ROW + Ledger.PARENT, Math.max(0, parent))
                .putInt(count * Ledger.ROW + Ledger.HEAP, heap.size());
        openPaths.add(path);
        openRows.add(count++);
    }

    Ledger finish(Header header) {
        while (!openPaths.isEmpty()) {
            closeLast();
        }
        Encoder start = header.encode(new Encoder()).number(count);
        return new Ledger(ByteBuffer.allocate(start.size() + count * Ledger.ROW + heap.size())
                .put(start.view())
                .put(rows.limit(count * Ledger.ROW))
                .put(heap.view())
                .flip());
    }
}
