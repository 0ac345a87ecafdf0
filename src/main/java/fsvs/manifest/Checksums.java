package fsvs.manifest;

import fsvs.tree.Md5;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** For each block of a file, rsync's rolling checksum and an MD5. */
public final class Checksums implements Item {
    static final int WIDTH = 20;
    static final int BLOCK_SIZE_LIMIT = 1 << 24;
    static final int COUNT_LIMIT = 1 << 22;

    /** Smaller files get none. */
    private static final long LARGE_FILE = 64 * 1024;

    /** One page, so that a change to scattered pages costs no more than those pages. */
    private static final int SMALLEST_BLOCK = 4096;

    /** Blocks grow to keep a file's table at 5 MiB. */
    private static final int USUAL_COUNT = 1 << 18;

    private final int blockSize;
    private final long fileSize;
    private final ByteBuffer sums;

    Checksums(int blockSize, long fileSize, ByteBuffer sums) {
        this.blockSize = blockSize;
        this.fileSize = fileSize;
        this.sums = sums;
    }

    static boolean suit(long fileSize) {
        return fileSize >= LARGE_FILE && Math.ceilDiv(fileSize, BLOCK_SIZE_LIMIT) <= COUNT_LIMIT;
    }

    static int blockSizeFor(long fileSize) {
        int size = SMALLEST_BLOCK;
        while (size < BLOCK_SIZE_LIMIT && Math.ceilDiv(fileSize, size) > USUAL_COUNT) {
            size *= 2;
        }
        return size;
    }

    public int blockSize() {
        return blockSize;
    }

    public long fileSize() {
        return fileSize;
    }

    public int count() {
        return sums.limit() / WIDTH;
    }

    /** The weak sum is the low end of a 160-bit number, so its place depends on the byte order. */
    int weak(int block) {
        return sums.getInt(block * WIDTH + (sums.order() == ByteOrder.LITTLE_ENDIAN ? 0 : 16));
    }

    Md5 strong(int block) {
        byte[] digest = new byte[16];
        sums.get(block * WIDTH + (sums.order() == ByteOrder.LITTLE_ENDIAN ? 4 : 0), digest);
        return Md5.ofDigest(digest);
    }

    /** The sum of the bytes in the low half, and the sum of its running values in the high half. */
    static int weakSum(byte[] bytes, int offset, int length) {
        int low = 0;
        int high = 0;
        for (int i = offset; i < offset + length; i++) {
            low += bytes[i] & 0xff;
            high += low;
        }
        return high << 16 | (low & 0xffff);
    }

    /** The weak sum of a window after it has moved on by one byte. */
    static int roll(int sum, int length, byte leaving, byte entering) {
        int low = sum - (leaving & 0xff) + (entering & 0xff);
        int high = (sum >>> 16) - length * (leaving & 0xff) + low;
        return high << 16 | (low & 0xffff);
    }
}
