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

    /** How many records there are so far. */
    int size() {
        return count;
    }

    /** Adds records of another ledger without decoding them: the one at {@code first}, alone or with all below it. */
    void copy(Ledger from, int first, boolean withSubtree, TreePath path, boolean keepSettled) {
        int end = withSubtree ? from.end(first) : first + 1;
        int top = count;
        int shift = top - first;
        int heapShift = heap.size() - from.heapStart(first);
        rows.put(top * Ledger.ROW, from.rows(), first * Ledger.ROW, (end - first) * Ledger.ROW);
        link(path);
        heap.raw(from.heap(), from.heapStart(first), from.heapStart(end) - from.heapStart(first));
        count = end + shift;
        for (int index = top + 1; index < count && (shift != 0 || heapShift != 0); index++) {
            increase(index, Ledger.PARENT, shift);
            increase(index, Ledger.END, shift);
            increase(index, Ledger.HEAP, heapShift);
        }
        for (int index = top; index < count && !keepSettled; index++) {
            int flags = index * Ledger.ROW + Ledger.FLAGS;
            rows.putChar(flags, (char) (rows.getChar(flags) & ~Ledger.SETTLED));
        }
    }

    private void increase(int index, int field, int amount) {
        int at = index * Ledger.ROW + field;
        rows.putInt(at, rows.getInt(at) + amount);
    }

    /** Moves the versioned records of a URL, from an index to the last, to another revision. */
    void advance(int first, int url, long revision, boolean touch) {
        int number = Math.toIntExact(revision);
        for (int index = first; index < count; index++) {
            if (url(index) == url && Ledger.isVersioned(rows, index)) {
                rows.putInt(index * Ledger.ROW + Ledger.REVISION, number);
                if (touch) {
                    rows.putInt(index * Ledger.ROW + Ledger.TOUCHED, number);
                }
            }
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
        return new Ledger(header, rows.slice(0, count * Ledger.ROW), heap.view());
    }
}
