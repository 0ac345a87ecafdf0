package fsvs.internal.sync.peer.transfer;

import fsvs.content.Blocks;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import java.util.ArrayList;
import java.util.List;

/** The stored and the travelling form of a file's blocks: for each, its MD5 and length. */
public final class BlockList {
    private static final int LONGEST_BLOCK = 1 << 20;

    private BlockList() {}

    public static Encoder encode(Encoder out, Blocks blocks) {
        return out.list(blocks.list(), (to, block) -> to.md5(block.md5()).number(block.length()));
    }

    /** Decodes and checks a list from an untrusted sender. */
    public static Blocks decode(Decoder in) {
        List<Blocks.Block> blocks = new ArrayList<>();
        long start = 0;
        for (int left = in.integer(); left > 0; left--) {
            Blocks.Block block = new Blocks.Block(in.md5(), /* state= */ 0, start, in.integer());
            if (block.length() <= 0 || block.length() > LONGEST_BLOCK) {
                throw new IllegalArgumentException("impossible block");
            }
            blocks.add(block);
            start += block.length();
        }
        return new Blocks(blocks);
    }
}
