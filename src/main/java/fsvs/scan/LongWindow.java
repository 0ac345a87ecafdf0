package fsvs.scan;

import fsvs.posix.OpenFile;
import fsvs.tree.Failure;
import java.nio.ByteBuffer;

/** Big-endian numbers in a stretch of a file, of which one page is in memory. */
final class LongWindow {
    private static final int PAGE = 512;

    private final OpenFile file;
    private final long start;
    private final int size;
    private final ByteBuffer page = ByteBuffer.allocate(PAGE * Long.BYTES);
    private int loaded = -1;

    /** @param start the offset of the first number, in bytes */
    LongWindow(OpenFile file, long start, int size) {
        this.file = file;
        this.start = start;
        this.size = size;
    }

    int size() {
        return size;
    }

    long get(int index) {
        int wanted = index / PAGE;
        if (wanted != loaded) {
            loaded = -1;
            int count = Math.min(PAGE, size - wanted * PAGE);
            read(file, start + (long) wanted * PAGE * Long.BYTES, page.array(), count * Long.BYTES);
            loaded = wanted;
        }
        return page.getLong(index % PAGE * Long.BYTES);
    }

    /** Fills the start of an array from a position, or fails. */
    static void read(OpenFile file, long position, byte[] into, int length) {
        int done = 0;
        while (done < length) {
            int count = file.readAt(position + done, into, done, length - done);
            if (count == 0) {
                throw new Failure("\"" + file.path() + "\" is cut off.");
            }
            done += count;
        }
    }
}
