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

    /** The block lists of the files worth getting in parts. It is called before any change, and may refuse. */
    default Map<TreePath, Blocks> blockLists(List<Entry> files) {
        return Map.of();
    }

    /** The size of a file whose {@link #blockLists} were asked for; 0 if it is not on offer. */
    long sizeOf(Entry file);

    /** Passes the requested bytes of each file in turn. A file that has changed meanwhile is left out. */
    void read(List<RangeRequest> requests, BiConsumer<RangeRequest, InputStream> receiver);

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
            public void read(List<RangeRequest> requests, BiConsumer<RangeRequest, InputStream> receiver) {
                for (RangeRequest request : requests) {
                    boolean ignored =
                            peer.knownPeers().self().ignores(request.file().path());
                    try (OpenFile file = ignored ? null : peer.open(request.file())) {
                        if (file != null) {
                            RangeRequest present = request.within(file.stat().size());
                            receiver.accept(request, new FileRangeStream(file, present.spans()));
                        }
                    }
                }
            }
        };
    }
}
