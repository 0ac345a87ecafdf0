package fsvs.scan;

import fsvs.posix.OpenFile;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.LongConsumer;

/** Sorts more numbers than it holds: each full batch goes to a scratch file as a sorted run, and the runs are merged. */
final class LongSorter implements LongConsumer {
    private final OpenFile scratch;
    private final ByteBuffer out = ByteBuffer.allocate(32 * 1024);
    private final long[] batch;
    private final List<LongWindow> runs = new ArrayList<>();
    private int filled;
    private long written;

    /** A run that is being merged. */
    private static final class Cursor {
        private final LongWindow run;
        private int index;
        private long value;

        Cursor(LongWindow run) {
            this.run = run;
            this.value = run.get(0);
        }

        boolean advance() {
            if (++index == run.size()) {
                return false;
            }
            value = run.get(index);
            return true;
        }
    }

    /** The caller closes the scratch file. */
    LongSorter(OpenFile scratch, int batchSize) {
        this.scratch = scratch;
        this.batch = new long[batchSize];
    }

    @Override
    public void accept(long number) {
        if (filled == batch.length) {
            spill();
        }
        batch[filled++] = number;
    }

    private void spill() {
        Arrays.sort(batch, 0, filled);
        runs.add(new LongWindow(scratch, written, filled));
        for (int done = 0; done < filled; ) {
            int count = Math.min(filled - done, out.capacity() / Long.BYTES);
            out.asLongBuffer().put(batch, done, count);
            scratch.writeAt(written, out.array(), 0, count * Long.BYTES);
            written += (long) count * Long.BYTES;
            done += count;
        }
        filled = 0;
    }

    /** Passes all numbers in ascending order. This ends the use of the sorter. */
    void drain(LongConsumer receiver) {
        if (filled > 0) {
            spill();
        }
        PriorityQueue<Cursor> cursors = new PriorityQueue<>(Comparator.comparingLong(cursor -> cursor.value));
        runs.forEach(run -> cursors.add(new Cursor(run)));
        for (Cursor least = cursors.poll(); least != null; least = cursors.poll()) {
            receiver.accept(least.value);
            if (least.advance()) {
                cursors.add(least);
            }
        }
    }
}
