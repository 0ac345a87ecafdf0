package fsvs.spool;

import fsvs.posix.Directory;
import fsvs.posix.StatProbe;
import fsvs.tree.Bytes;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.net.URL;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.TreeMap;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * An immutable view of the {@code dir} file: every {@link Tracked} record, in path order, addressed by index. The
 * fixed-size rows can be compared with the disk in place, so a clean entry never becomes an object.
 */
public final class Ledger {
    static final int PARENT = 0;
    static final int END = 4;
    static final int HEAP = 8;
    static final int NAME_LENGTH = 12;
    static final int MARKS = 14;
    static final int TYPE = 16;
    static final int FLAGS = 18;
    static final int URL = 20;
    static final int REVISION = 24;
    static final int TOUCHED = 28;
    static final int CHILDREN = 32;
    static final int MTIME_NANOS = 36;
    static final int CTIME_NANOS = 40;
    static final int INODE = 44;
    static final int SIZE = 52;
    static final int MTIME = 60;
    static final int CTIME = 68;
    static final int ROW = 76;
    static final int SETTLED = 1;
    static final int LINKED = 2;
    private static final int COPY_MARKS = Mark.COPY_ROOT.bit() | Mark.COPIED.bit();

    private final Header header;
    private final int size;
    private final ByteBuffer rows;
    private final ByteBuffer heap;
    private final String seal;

    /** Reads a payload: the header, the number of rows, the rows, and the heap of names and bases. */
    public Ledger(ByteBuffer payload) {
        this(payload, "");
    }

    Ledger(ByteBuffer payload, String seal) {
        this.seal = seal;
        Decoder in = new Decoder(payload, 0);

        this.header = Header.decode(in);
        this.size = in.integer();
        int heapStart = in.position() + Math.multiplyExact(size, ROW);
        this.rows = payload.slice(in.position(), size * ROW).order(ByteOrder.LITTLE_ENDIAN);
        this.heap = payload.slice(heapStart, payload.limit() - heapStart);
    }

    Ledger(Header header, ByteBuffer rows, ByteBuffer heap) {
        this.seal = "";
        this.header = header;
        this.size = rows.limit() / ROW;
        this.rows = rows.order(ByteOrder.LITTLE_ENDIAN);
        this.heap = heap;
    }

    /** The ledger of a working copy that has never met a repository. */
    public static Ledger empty() {
        return of(new Header(0, Fidelity.FULL.bits(), new TreeMap<>()), List.of(Tracked.gap(TreePath.ROOT)));
    }

    /** A ledger of records that are in path order and include every parent. */
    public static Ledger of(Header header, Collection<Tracked> records) {
        LedgerWriter writer = new LedgerWriter(records.size());
        for (Tracked record : records) {
            writer.add(record);
        }
        return writer.finish(header);
    }

    /** The stored form, as buffers that each have a position of their own. */
    List<ByteBuffer> payload() {
        return List.of(header.encode(new Encoder()).number(size).view(), rows.duplicate(), heap.duplicate());
    }

    ByteBuffer rows() {
        return rows;
    }

    ByteBuffer heap() {
        return heap;
    }

    public Header header() {
        return header;
    }

    public int size() {
        return size;
    }

    /** A text that identifies the stored file that this ledger was read from; empty if it was not read from one. */
    public String seal() {
        return seal.isEmpty() ? "" : header.generation() + "-" + seal;
    }

    public int parent(int index) {
        return rows.getInt(index * ROW + PARENT);
    }

    /** The index after the last descendant, which is that of the next sibling if there is one. */
    public int end(int index) {
        return rows.getInt(index * ROW + END);
    }

    int heapStart(int index) {
        return index == size ? heap.limit() : rows.getInt(index * ROW + HEAP);
    }

    private int nameLength(int index) {
        return rows.getChar(index * ROW + NAME_LENGTH);
    }

    public Bytes name(int index) {
        byte[] name = new byte[nameLength(index)];
        heap.get(heapStart(index), name);
        return Bytes.of(name);
    }

    public TreePath path(int index) {
        Deque<Integer> chain = new ArrayDeque<>();
        for (int at = index; at != 0; at = parent(at)) {
            chain.push(at);
        }
        TreePath path = TreePath.ROOT;
        for (int at : chain) {
            path = path.child(name(at));
        }
        return path;
    }

    public int marks(int index) {
        return rows.getChar(index * ROW + MARKS);
    }

    public boolean has(int index, Mark mark) {
        return (marks(index) & mark.bit()) != 0;
    }

    /** The kind of the base; null if there is none. */
    public @Nullable Kind kind(int index) {
        return Kind.ofMode(rows.getChar(index * ROW + TYPE));
    }

    public boolean isVersioned(int index) {
        return isVersioned(rows, index);
    }

    static boolean isVersioned(ByteBuffer rows, int index) {
        return rows.getChar(index * ROW + TYPE) != 0 && (rows.getChar(index * ROW + MARKS) & COPY_MARKS) == 0;
    }

    /** The first index from {@code from} on whose record has no base; {@link #size} if there is none. */
    int nextWithoutBase(int from) {
        int index = from;
        while (index < size && rows.getChar(index * ROW + TYPE) != 0) {
            index++;
        }
        return index;
    }

    public int url(int index) {
        return rows.getInt(index * ROW + URL);
    }

    public long revision(int index) {
        return rows.getInt(index * ROW + REVISION);
    }

    /** How many names the directory held when it was stamped, or {@link Stamp#UNLISTED}. */
    public int listedChildren(int index) {
        return rows.getInt(index * ROW + CHILDREN);
    }

    /** The inode in the entry's stamp. */
    public long stampedInode(int index) {
        return rows.getLong(index * ROW + INODE);
    }

    /** The CRC-32C of all that it holds. With the generation, it ties what is derived to these very records. */
    public int checksum() {
        CRC32C crc = new CRC32C();
        for (ByteBuffer piece : payload()) {
            crc.update(piece);
        }
        return (int) crc.getValue();
    }

    /** A checksum of the paths, bases and URLs. Stamps, revisions and most marks can change without it. */
    public long basesChecksum() {
        CRC32C crc = new CRC32C();
        crc.update(heap.duplicate());
        long sum = crc.getValue();
        for (int index = 0; index < size; index++) {
            sum = (sum * 1_000_003 + end(index)) * 1_000_003 + (isVersioned(index) ? url(index) : -1);
        }
        return sum;
    }

    /** The size in the entry's stamp. */
    public long stampedSize(int index) {
        return rows.getLong(index * ROW + SIZE);
    }

    /** Whether the entry carries a hard-link token. */
    public boolean isLinked(int index) {
        return (rows.getChar(index * ROW + FLAGS) & LINKED) != 0;
    }

    /** Whether the stamp proves this unmarked entry clean. Links are left to the caller, since they depend on other names. */
    public boolean provesClean(int index, Directory parent, StatProbe probe) {
        int row = index * ROW;
        return rows.getChar(row + FLAGS) == SETTLED
                && (marks(index) & ~Mark.DETACHED.bit()) == 0
                && probe.probe(parent, heap, rows.getInt(row + HEAP), nameLength(index))
                && (probe.mode() & 0170000) == rows.getChar(row + TYPE)
                && (probe.links() <= 1 || kind(index) == Kind.DIRECTORY)
                && probe.inode() == rows.getLong(row + INODE)
                && probe.size() == rows.getLong(row + SIZE)
                && probe.mtimeSeconds() == rows.getLong(row + MTIME)
                && probe.mtimeNanos() == rows.getInt(row + MTIME_NANOS)
                && probe.ctimeSeconds() == rows.getLong(row + CTIME)
                && probe.ctimeNanos() == rows.getInt(row + CTIME_NANOS);
    }

    public Tracked get(int index) {
        return get(index, path(index));
    }

    /** The record at an index whose path the caller already knows. */
    public Tracked get(int index, TreePath path) {
        int row = index * ROW;
        Stamp stamp = new Stamp(
                rows.getLong(row + INODE),
                rows.getLong(row + SIZE),
                Instant.ofEpochSecond(rows.getLong(row + MTIME), rows.getInt(row + MTIME_NANOS)),
                Instant.ofEpochSecond(rows.getLong(row + CTIME), rows.getInt(row + CTIME_NANOS)),
                listedChildren(index),
                (rows.getChar(row + FLAGS) & SETTLED) != 0);
        return new Tracked(
                path, base(index), marks(index), url(index), revision(index), rows.getInt(row + TOUCHED), stamp);
    }

    public @Nullable Base base(int index) {
        return kind(index) == null ? null : Base.decode(new Decoder(heap, heapStart(index) + nameLength(index)));
    }

    /** The index of a path, or -1. */
    public int indexOf(TreePath path) {
        int index = 0;
        for (Bytes name : path.names()) {
            index = child(index, name);
            if (index < 0) {
                break;
            }
        }
        return index;
    }

    /** Bisects the rows below a directory, each of which stands for the child that it is or lies in. */
    private int child(int directory, Bytes name) {
        int low = directory + 1;
        int high = end(directory);
        while (low < high) {
            int candidate = childHolding((low + high) >>> 1, low);
            int order = name(candidate).compareTo(name);
            if (order == 0) {
                return candidate;
            }
            if (order < 0) {
                low = end(candidate);
            } else {
                high = candidate;
            }
        }
        return -1;
    }

    /** The child that a row lies in. It walks up and sideways at once, as either can take thousands of steps. */
    private int childHolding(int row, int earlierChild) {
        int directory = parent(earlierChild);
        int above = row;
        for (int sibling = earlierChild; parent(above) != directory; sibling = end(sibling)) {
            if (end(sibling) > row) {
                return sibling;
            }
            above = parent(above);
        }
        return above;
    }

    public @Nullable Tracked find(TreePath path) {
        int index = indexOf(path);
        return index < 0 ? null : get(index, path);
    }

    /** The records of a path and of everything below it. */
    public List<Tracked> subtree(TreePath top) {
        List<Tracked> records = new ArrayList<>();
        int first = indexOf(top);
        for (int index = first; first >= 0 && index < end(first); index++) {
            TreePath path = index == first
                    ? top
                    : records.get(parent(index) - first).path().child(name(index));
            records.add(get(index, path));
        }
        return records;
    }
}
