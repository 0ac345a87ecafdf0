package fsvs.manifest;

import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.io.IOException;
import java.io.InputStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Finds the blocks of a wanted file in other files, at any offset. A short last block is not looked for. */
final class BlockSearch {
    /** Bounds the work that a table full of equal weak sums can cause. Blocks beyond it are fetched. */
    private static final int PROBE_LIMIT = 32;

    /** How many bytes may be hashed in vain for each one searched. Spaces and zeros have the same weak sum, for one. */
    private static final int WASTE_RATIO = 8;

    private final Checksums sums;
    private final Monitor monitor;

    private final int size;

    /** An open-addressed table by weak sum of block numbers plus one. Of equal blocks it has the first. */
    private final int[] table;

    private final int[] firstEqual;
    private final @Nullable Place[] places;
    private final byte[] buffer;
    private int missing;

    /** Where the bytes of a block can be read. */
    record Place(TreePath file, long offset) {}

    BlockSearch(Checksums sums, Monitor monitor) {
        this.sums = sums;
        this.monitor = monitor;
        this.size = sums.blockSize();
        int whole = (int) (sums.fileSize() / size);
        table = new int[Integer.highestOneBit(Math.max(whole, 8)) * 8];
        firstEqual = IntStream.range(0, sums.count()).toArray();
        places = new Place[sums.count()];
        buffer = new byte[size + Math.max(size, 256 * 1024)];
        for (int block = 0; block < whole; block++) {
            insert(block);
        }
    }

    private int slot(int weak, int probe) {
        return (((weak * 0x9e3779b9) >>> Integer.numberOfLeadingZeros(table.length - 1)) + probe) & (table.length - 1);
    }

    private void insert(int block) {
        int weak = sums.weak(block);
        for (int probe = 0; probe < PROBE_LIMIT; probe++) {
            int other = table[slot(weak, probe)] - 1;
            if (other < 0) {
                table[slot(weak, probe)] = block + 1;
                missing++;
                return;
            } else if (sums.weak(other) == weak && sums.strong(other).equals(sums.strong(block))) {
                firstEqual[block] = other;
                return;
            }
        }
    }

    /** Null if the block was not found. */
    @Nullable
    Place placeOf(int block) {
        return places[firstEqual[block]];
    }

    /** Reads a file up to its end, or until no block is missing. */
    void search(TreePath path, InputStream file) throws IOException {
        long start = 0;
        long wasted = 0;
        int at = 0;
        int end = 0;
        int weak = 0;
        boolean rolling = false;
        while (missing > 0) {
            if (at + size >= end) {
                System.arraycopy(buffer, at, buffer, 0, end - at);
                monitor.advance(0, 0);
                start += at;
                end -= at;
                at = 0;
                end += file.readNBytes(buffer, end, buffer.length - end);
                if (end < size) {
                    return;
                }
            }
            weak = rolling ? weak : Checksums.weakSum(buffer, at, size);
            Verdict verdict = look(weak, at, path, start + at);
            wasted += verdict == Verdict.FALSE_ALARM ? size : 0;
            rolling = at + size < end
                    && (verdict == Verdict.UNKNOWN
                            || (verdict == Verdict.FALSE_ALARM && wasted < WASTE_RATIO * (start + at + 16L * size)));
            if (rolling) {
                weak = Checksums.roll(weak, size, buffer[at], buffer[at + size]);
            }
            at += rolling ? 1 : size;
        }
    }

    private enum Verdict {
        FOUND,
        FALSE_ALARM,
        UNKNOWN
    }

    private Verdict look(int weak, int at, TreePath path, long offset) {
        Md5 strong = null;
        for (int probe = 0; probe < PROBE_LIMIT && table[slot(weak, probe)] != 0; probe++) {
            int block = table[slot(weak, probe)] - 1;
            if (sums.weak(block) != weak) {
                continue;
            }
            if (strong == null) {
                strong = sums.strongOf(buffer, at);
            }
            if (strong.equals(sums.strong(block))) {
                if (places[block] == null) {
                    places[block] = new Place(path, offset);
                    missing--;
                }
                return Verdict.FOUND;
            }
        }
        return strong == null ? Verdict.UNKNOWN : Verdict.FALSE_ALARM;
    }
}
