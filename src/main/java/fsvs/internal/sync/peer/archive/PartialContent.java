package fsvs.internal.sync.peer.archive;

import fsvs.content.Blocks;
import fsvs.internal.sync.peer.transfer.BlockList;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Md5;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * A content of which a package carries only some blocks.
 *
 * @param presumed the blocks that its receivers are thought to have
 */
public record PartialContent(Blocks blockList, Set<Md5> presumed) {
    /** The blocks that the package carries, in the order in which they are packed. */
    public List<Blocks.Block> carried() {
        return blockList.list().stream()
                .filter(block -> !presumed.contains(block.md5()))
                .toList();
    }

    public long carriedBytes() {
        return carried().stream().mapToLong(Blocks.Block::length).sum();
    }

    Encoder encode(Encoder out) {
        BlockList.encode(out, blockList);
        blockList.list().forEach(block -> out.flag(presumed.contains(block.md5())));
        return out;
    }

    static PartialContent decode(Decoder in) {
        Blocks blockList = BlockList.decode(in);
        Set<Md5> presumed = new HashSet<>();
        for (Blocks.Block block : blockList.list()) {
            if (in.flag()) {
                presumed.add(block.md5());
            }
        }
        return new PartialContent(blockList, presumed);
    }
}
