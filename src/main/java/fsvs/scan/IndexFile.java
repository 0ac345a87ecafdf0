package fsvs.scan;

import fsvs.content.Streams;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.posix.Stat;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.zip.CRC32C;
import java.util.zip.CheckedOutputStream;

/**
 * Sorted numbers in a file, between a heading and the CRC-32C of a sealed file. It is searched where it lies, with the
 * same few pages of memory whatever its size.
 */
final class IndexFile implements SortedLongs {
    /** How many numbers are sorted at once: 512 KiB of them. */
    private static final int BATCH = 64 * 1024;

    private static final int MOST_FENCES = 2048;
    private static final int BUFFER = 32 * 1024;

    private final OpenFile file;
    private final LongWindow numbers;

    /** Every {@code stride}th number, so that a search starts close to its page. */
    private final long[] fences;

    private final int stride;

    private IndexFile(OpenFile file, LongWindow numbers) {
        this.file = file;
        this.numbers = numbers;
        this.stride = Math.max(1, Math.ceilDiv(numbers.size(), MOST_FENCES));
        this.fences = new long[Math.ceilDiv(numbers.size(), stride)];
        Arrays.setAll(fences, fence -> numbers.get(fence * stride));
    }

    /** Empty unless the path holds a whole and sound file with this very heading, which this user can read. */
    static Optional<SortedLongs> open(String path, byte[] heading) {
        // Opening a FIFO would wait for ever.
        Stat stat = HostFiles.stat(path);
        if (stat == null || stat.kind() != Kind.FILE) {
            return Optional.empty();
        }
        try {
            return Optional.ofNullable(HostFiles.open(path)).flatMap(file -> of(file, heading));
        } catch (Failure unreadable) {
            return Optional.empty();
        }
    }

    /** Takes over an open file, and closes it unless it is sound. */
    static Optional<SortedLongs> of(OpenFile file, byte[] heading) {
        Optional<SortedLongs> index = Optional.empty();
        try {
            long size = file.stat().size();
            long body = size - heading.length - Integer.BYTES;
            boolean hasShape = body >= 0 && body % Long.BYTES == 0 && body / Long.BYTES <= Integer.MAX_VALUE;
            if (hasShape && startsWith(file, heading) && isSealed(file, size)) {
                index = Optional.of(
                        new IndexFile(file, new LongWindow(file, heading.length, (int) (body / Long.BYTES))));
            }
            return index;
        } finally {
            if (index.isEmpty()) {
                file.close();
            }
        }
    }

    private static boolean startsWith(OpenFile file, byte[] heading) {
        byte[] start = new byte[heading.length];
        LongWindow.read(file, 0, start, start.length);
        return Arrays.equals(start, heading);
    }

    private static boolean isSealed(OpenFile file, long size) {
        CRC32C crc = new CRC32C();
        byte[] buffer = new byte[BUFFER];
        long end = size - Integer.BYTES;
        for (long at = 0; at < end; at += BUFFER) {
            int length = (int) Math.min(BUFFER, end - at);
            LongWindow.read(file, at, buffer, length);
            crc.update(buffer, 0, length);
        }
        LongWindow.read(file, end, buffer, Integer.BYTES);
        return ByteBuffer.wrap(buffer).getInt() == (int) crc.getValue();
    }

    /**
     * Replaces the file with the producer's numbers. It needs neither a sync nor a lock: whatever a crash or a second
     * writer makes of it, {@link #open} takes it only if it is right.
     */
    static void write(String path, byte[] heading, Consumer<LongConsumer> producer) {
        String scratchPath =
                path + "." + Long.toHexString(ThreadLocalRandom.current().nextLong());
        try (OpenFile scratch = HostFiles.openOrCreate(scratchPath)) {
            HostFiles.remove(scratchPath);
            LongSorter sorter = new LongSorter(scratch, BATCH);
            producer.accept(sorter);
            HostFiles.replace(path, 0600, /* durable= */ false, file -> seal(file.output(), heading, sorter));
        }
    }

    private static void seal(OutputStream file, byte[] heading, LongSorter sorter) {
        CRC32C crc = new CRC32C();
        OutputStream out = new CheckedOutputStream(file, crc);
        ByteBuffer buffer = ByteBuffer.allocate(BUFFER);
        Streams.write(out, heading);
        sorter.drain(number -> {
            if (!buffer.putLong(number).hasRemaining()) {
                Streams.write(out, buffer.clear().array());
            }
        });
        Streams.write(out, Arrays.copyOf(buffer.array(), buffer.position()));
        Streams.write(
                file,
                ByteBuffer.allocate(Integer.BYTES).putInt((int) crc.getValue()).array());
    }

    @Override
    public int size() {
        return numbers.size();
    }

    @Override
    public long get(int index) {
        return numbers.get(index);
    }

    @Override
    public int ceiling(long least) {
        int found = Arrays.binarySearch(fences, least);
        int next = found < 0 ? -found - 1 : found;
        int end = next == fences.length ? size() : next * stride;
        return ceiling(least, Math.max(0, next - 1) * stride, end);
    }

    @Override
    public void close() {
        file.close();
    }
}
