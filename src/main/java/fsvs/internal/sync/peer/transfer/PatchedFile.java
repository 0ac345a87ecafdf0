package fsvs.internal.sync.peer.transfer;

import fsvs.content.Blocks;
import fsvs.internal.base.io.ByteSource;
import fsvs.internal.sync.interchange.FileRangeStream;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.posix.OpenFile;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import java.io.IOException;
import java.io.InputStream;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A file that is put together from blocks which the taker has, and a stream of the others. */
final class PatchedFile extends ByteSource {
    private final Peer peer;
    private final Iterator<Blocks.Block> blocks;
    private final Function<Md5, Optional<LocalContentIndex.Place>> places;
    private final InputStream others;
    private @Nullable Entry donor;
    private @Nullable OpenFile open;
    private InputStream current = InputStream.nullInputStream();
    private int left;

    /** A file that should have given some of the bytes is no longer as it was recorded. */
    static final class SourceChanged extends Failure {
        private static final long serialVersionUID = 1L;

        SourceChanged() {
            super("A file changed while it was read; run the command again.");
        }
    }

    PatchedFile(
            Peer peer, Blocks blockList, Function<Md5, Optional<LocalContentIndex.Place>> places, InputStream others) {
        this.peer = peer;
        this.blocks = blockList.list().iterator();
        this.places = places;
        this.others = others;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        if (left == 0) {
            if (!blocks.hasNext()) {
                return -1;
            }
            Blocks.Block block = blocks.next();
            left = block.length();
            current = places.apply(block.md5())
                    .map(place -> at(place, block.length()))
                    .orElse(others);
        }
        int count = current.read(into, offset, Math.min(length, left));
        if (count < 0) {
            throw new SourceChanged();
        }
        left -= count;
        return count;
    }

    private InputStream at(LocalContentIndex.Place place, int length) {
        if (!place.file().equals(donor)) {
            close();
            donor = place.file();
            open = peer.open(donor);
        }
        if (open == null) {
            throw new SourceChanged();
        }
        return new FileRangeStream(open, List.of(new FileRangeStream.Span(place.offset(), length)));
    }

    @Override
    public void close() {
        if (open != null) {
            open.close();
        }
    }
}
