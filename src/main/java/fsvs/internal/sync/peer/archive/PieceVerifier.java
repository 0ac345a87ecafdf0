package fsvs.internal.sync.peer.archive;

import fsvs.content.ByteSink;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import java.security.MessageDigest;
import java.util.Iterator;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Takes some pieces one after the other. Closing it fails unless they were all there, each with its MD5. */
final class PieceVerifier extends ByteSink {
    private final Iterator<Piece> pieces;
    private final Supplier<Failure> failure;
    private final MessageDigest digest = Md5.newDigest();
    private @Nullable Piece current;
    private long left;

    record Piece(Md5 md5, long length) {}

    PieceVerifier(List<Piece> pieces, Supplier<Failure> failure) {
        this.pieces = pieces.iterator();
        this.failure = failure;
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        for (int done = 0; done < length; ) {
            if (left == 0 && !advance()) {
                throw failure.get();
            }
            int count = (int) Math.min(left, length - done);
            digest.update(bytes, offset + done, count);
            done += count;
            left -= count;
        }
    }

    /** Checks the piece that has ended, and goes on to the next that has any bytes; false if there is none. */
    private boolean advance() {
        do {
            if (current != null && !current.md5().equals(Md5.ofDigest(digest.digest()))) {
                throw failure.get();
            }
            current = pieces.hasNext() ? pieces.next() : null;
            left = current == null ? 0 : current.length();
        } while (current != null && left == 0);
        return current != null;
    }

    @Override
    public void close() {
        if (left > 0 || advance()) {
            throw failure.get();
        }
    }
}
