package fsvs.manifest;

import fsvs.content.ByteSink;
import fsvs.internal.sync.manifest.encoding.FieldWriter;
import fsvs.internal.sync.manifest.encoding.Md4;
import fsvs.internal.sync.manifest.encoding.RecordType;
import fsvs.tree.Md5;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.security.MessageDigest;

/** For each block of a file, rsync's rolling checksum and a digest. */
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

    private final Style style;

    /** How the sums are made. The format's description names no algorithms, so they follow from the writer. */
    enum Style {
        /** The dsync program's, in a record that follows its file: a big-endian weak sum, then an MD4. */
        TRAILING,
        /** In a record that opens a block: one 160-bit number, of an MD5 above the weak sum. */
        LEADING
    }

    Checksums(int blockSize, long fileSize, ByteBuffer sums, Style style) {
        this.style = style;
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

    private boolean weakComesFirst() {
        return style == Style.TRAILING || sums.order() == ByteOrder.LITTLE_ENDIAN;
    }

    int weak(int block) {
        int weak = sums.getInt(block * WIDTH + (weakComesFirst() ? 0 : 16));
        return style == Style.TRAILING && sums.order() == ByteOrder.LITTLE_ENDIAN ? Integer.reverseBytes(weak) : weak;
    }

    /** The 128 bits of a block's digest, whichever that is. */
    Md5 strong(int block) {
        byte[] digest = new byte[16];
        sums.get(block * WIDTH + (weakComesFirst() ? 4 : 0), digest);
        return Md5.ofDigest(digest);
    }

    /** What {@link #strong} would be for a block that begins at an offset. */
    Md5 strongOf(byte[] bytes, int offset) {
        if (style == Style.TRAILING) {
            return Md5.ofDigest(Md4.of(bytes, offset, blockSize));
        }
        MessageDigest digest = Md5.newDigest();
        digest.update(bytes, offset, blockSize);
        return Md5.ofDigest(digest.digest());
    }

    /** Takes the bytes of a file, and yields their checksums as the dsync program makes them. */
    static final class Maker extends ByteSink {
        /** Stands for the weak sum of a short last block, which is never looked for. */
        private static final int SHORT_BLOCK = 0xdeadbeef;

        private final byte[] block;
        private final long fileSize;
        private final ByteArrayOutputStream sums = new ByteArrayOutputStream();
        private int filled;

        Maker(int blockSize, long fileSize) {
            this.block = new byte[blockSize];
            this.fileSize = fileSize;
        }

        @Override
        public void write(byte[] bytes, int offset, int length) {
            for (int done = 0; done < length; ) {
                int count = Math.min(length - done, block.length - filled);
                System.arraycopy(bytes, offset + done, block, filled, count);
                filled += count;
                done += count;
                if (filled == block.length) {
                    endBlock(weakSum(block, 0, filled));
                }
            }
        }

        private void endBlock(int weak) {
            sums.writeBytes(ByteBuffer.allocate(WIDTH)
                    .putInt(weak)
                    .put(Md4.of(block, 0, filled))
                    .array());
            filled = 0;
        }

        Checksums finish() {
            if (filled > 0) {
                endBlock(SHORT_BLOCK);
            }
            return new Checksums(block.length, fileSize, ByteBuffer.wrap(sums.toByteArray()), Style.TRAILING);
        }
    }

    void write(FieldWriter out) {
        out.tag(RecordType.CHECKSUMS);
        out.number(blockSize);
        out.number(fileSize);
        byte[] table = new byte[sums.limit()];
        sums.get(0, table);
        out.raw(table);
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
