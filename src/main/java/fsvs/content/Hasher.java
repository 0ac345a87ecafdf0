package fsvs.content;

import static java.util.Objects.requireNonNull;

import fsvs.tree.Md5;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Takes the bytes of a file and yields their MD5 and, if asked, their {@link Blocks}. A block ends where a rolling
 * hash of the last 32 bytes is small, so an insertion moves the later blocks without changing them.
 */
public final class Hasher extends ByteSink {
    private static final int MINIMUM_BLOCK = 32 * 1024;
    private static final int MAXIMUM_BLOCK = 1024 * 1024;
    /** One position in 96 Ki ends a block, which with the minimum makes the average 128 KiB. */
    private static final int THRESHOLD = (int) ((1L << 32) / (96 * 1024));

    private static final int[] GEAR = gear();

    private static final Listener NOBODY = (block, bytes) -> {};

    private final MessageDigest whole = Md5.newDigest();
    private final @Nullable Listener listener;
    private final List<Blocks.Block> blocks = new ArrayList<>();
    private byte[] block = new byte[0];
    private int filled;
    private int state;
    private long size;
    private boolean allZero = true;

    /** Receives each block with its bytes, which start at index 0 and are valid during the call. */
    public interface Listener {
        void block(Blocks.Block block, byte[] bytes);
    }

    /** What a stream held. */
    public record Result(Md5 md5, long size, Blocks blocks) {}

    private Hasher(@Nullable Listener listener) {
        this.listener = listener;
    }

    public static Hasher plain() {
        return new Hasher(null);
    }

    public static Hasher withBlocks() {
        return new Hasher(NOBODY);
    }

    public static Hasher withBlocks(Listener listener) {
        return new Hasher(listener);
    }

    /** The table is part of the stored format: other values would cut other blocks. */
    private static int[] gear() {
        int[] table = new int[256];
        long seed = 0;
        for (int i = 0; i < table.length; i++) {
            seed = seed * 6364136223846793005L + 1442695040888963407L;
            table[i] = (int) (seed >>> 32);
        }
        return table;
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        whole.update(bytes, offset, length);
        size += length;
        int at = offset;
        while (listener != null && at < offset + length) {
            at += take(bytes, at, offset + length - at);
        }
    }

    /** Adds bytes to the open block up to its end, and returns how many. */
    private int take(byte[] bytes, int offset, int available) {
        int limit = Math.min(available, MAXIMUM_BLOCK - filled);
        int count = Math.clamp(MINIMUM_BLOCK - filled, 0, limit);
        int hash = state;
        boolean ends = false;
        while (count < limit && !ends) {
            hash = (hash << 1) + GEAR[bytes[offset + count++] & 0xff];
            ends = hash >= 0 && hash < THRESHOLD;
        }
        state = hash;
        if (filled + count > block.length) {
            block = Arrays.copyOf(block, Math.min(MAXIMUM_BLOCK, Math.max(filled + count, 2 * block.length)));
        }
        System.arraycopy(bytes, offset, block, filled, count);
        filled += count;
        if (ends || filled == MAXIMUM_BLOCK) {
            endBlock();
        }
        return count;
    }

    private void endBlock() {
        for (int i = 0; i < filled && allZero; i++) {
            allZero = block[i] == 0;
        }
        MessageDigest digest = Md5.newDigest();
        digest.update(block, 0, filled);
        long start = blocks.isEmpty()
                ? 0
                : blocks.getLast().start() + blocks.getLast().length();
        blocks.add(new Blocks.Block(Md5.ofDigest(digest.digest()), state, start, filled));
        requireNonNull(listener).block(blocks.getLast(), block);
        filled = 0;
        state = 0;
    }

    /** Ends the stream. Small files and files of only zeros get no blocks. */
    public Result finish() {
        if (filled > 0 && (size >= Blocks.MINIMUM_FILE_SIZE || !NOBODY.equals(listener))) {
            endBlock();
        }
        return new Result(
                Md5.ofDigest(whole.digest()),
                size,
                allZero || size < Blocks.MINIMUM_FILE_SIZE ? Blocks.NONE : new Blocks(blocks));
    }
}
