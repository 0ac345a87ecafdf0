package fsvs.internal.sync.peer.transfer;

import fsvs.content.Blocks;
import fsvs.internal.sync.interchange.FileRangeStream;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.posix.OpenFile;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;

/** Where the bytes of another peer's files come from. */
public interface ContentSupplier {
    /** Whether all of a content is on offer. */
    boolean has(Md5 md5);

    /** For a content that is on offer only in part, the blocks that the taker must have itself. */
    default Optional<Set<Md5>> presumedBlocks(Md5 md5) {
        return Optional.empty();
    }

    /** The blocks of those files that are worth getting in parts. It is asked before anything changes, and may refuse. */
    default Map<TreePath, Blocks> outlines(List<Entry> files) {
        return Map.of();
    }

    /** The size of a file whose {@link #outlines} were asked for; 0 if it is not on offer. */
    long sizeOf(Entry file);

    /** Passes the wished bytes of each file in turn, but not those of one that is no longer that version. */
    void read(List<RangeRequest> wishes, BiConsumer<RangeRequest, InputStream> receiver);

    /** The tree of a peer that is open here. It gives nothing that it ignores. */
    static ContentSupplier of(Peer peer) {
        return new ContentSupplier() {
            @Override
            public boolean has(Md5 md5) {
                return true;
            }

            @Override
            public long sizeOf(Entry file) {
                return peer.sizeOf(file.path());
            }

            @Override
            public void read(List<RangeRequest> wishes, BiConsumer<RangeRequest, InputStream> receiver) {
                for (RangeRequest wish : wishes) {
                    try (OpenFile file =
                            peer.roster().self().ignores(wish.file().path()) ? null : peer.open(wish.file())) {
                        if (file != null) {
                            receiver.accept(
                                    wish,
                                    new FileRangeStream(
                                            file,
                                            wish.within(file.stat().size()).spans()));
                        }
                    }
                }
            }
        };
    }
}
