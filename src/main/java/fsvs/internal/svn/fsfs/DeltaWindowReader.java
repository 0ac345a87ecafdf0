package fsvs.internal.svn.fsfs;

import java.io.OutputStream;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.internal.delta.SVNDeltaReader;
import org.tmatesoft.svn.core.io.ISVNDeltaConsumer;
import org.tmatesoft.svn.core.io.diff.SVNDiffWindow;

/**
 * Reads one stored text from start to end, a window at a time, so that memory follows the length of its chain of deltas
 * and not its size.
 */
public final class DeltaWindowReader {
    /** The size of every window but a text's last, as Subversion writes them. */
    public static final int SIZE = 102_400;

    private static final int SIZE_LIMIT = 16 << 20;
    private static final int MAGIC_LENGTH = 4;
    private static final byte[] NOTHING = new byte[0];

    private final RevisionFiles files;
    private final SVNDeltaReader decoder;
    private final RecentTextCache recent;
    private final Representation stored;
    private final @Nullable Representation baseText;
    private final byte[] magic;
    private final long storedEnd;
    private @Nullable DeltaWindowReader base;
    /** How far the item has been read. A cursor would not do, since a long chain closes files. */
    private long storedAt;

    private long windowStart;
    private byte[] window = NOTHING;

    DeltaWindowReader(RevisionFiles files, SVNDeltaReader decoder, RecentTextCache recent, Representation stored) {
        this.recent = recent;
        this.files = files;
        this.decoder = decoder;
        this.stored = stored;
        RevisionFiles.Cursor in = files.item(stored.revision(), stored.address());
        String heading = in.line();
        this.baseText =
                heading.startsWith("DELTA ") ? Representation.parse(heading.substring("DELTA ".length())) : null;
        this.magic = heading.equals("PLAIN") || stored.size() == 0 ? NOTHING : in.bytes(MAGIC_LENGTH);
        this.storedAt = heading.length() + 1L + magic.length;
        this.storedEnd = heading.length() + 1L + stored.size();
        if (baseText != null && baseText.revision() >= stored.revision() && baseText.address() >= stored.address()) {
            throw new IllegalArgumentException("a delta against a later text");
        }
    }

    public boolean isPlain() {
        return magic.length == 0;
    }

    /** The text that this one is a delta against; null if it stands alone. */
    @Nullable
    public DeltaWindowReader base() {
        if (base == null && baseText != null) {
            base = new DeltaWindowReader(files, decoder, recent, baseText);
        }
        return base;
    }

    /** The next window; null after the last. */
    public byte @Nullable [] next() {
        return advance(0) ? window : null;
    }

    /** Moves to the next window that ends after an offset, without decoding those before it. False at the end. */
    private boolean advance(long offset) {
        windowStart += window.length;
        window = NOTHING;
        while (storedAt < storedEnd) {
            RevisionFiles.Cursor in =
                    files.item(stored.revision(), stored.address()).skip(storedAt);
            if (isPlain()) {
                window = in.bytes((int) Math.min(SIZE, storedEnd - storedAt));
                storedAt += window.length;
                return true;
            }
            long start = in.position();
            long sourceStart = number(in);
            int sourceLength = length(in);
            int targetLength = length(in);
            int dataLength = length(in) + length(in);
            int headLength = (int) (in.position() - start);
            storedAt += headLength + dataLength;
            if (windowStart + targetLength > offset) {
                byte[] encoded = files.item(stored.revision(), stored.address())
                        .skip(storedAt - headLength - dataLength)
                        .bytes(headLength + dataLength);
                window = apply(encoded, source(sourceStart, sourceLength), targetLength);
                if (windowStart == 0 && storedAt >= storedEnd) {
                    recent.put(stored, window);
                }
                return true;
            }
            windowStart += targetLength;
        }
        return false;
    }

    /** Seven bits a byte, highest first. */
    private static long number(RevisionFiles.Cursor in) {
        long value = 0;
        for (int b = 0x80; b >= 0x80; ) {
            b = in.next();
            value = Math.multiplyExact(value, 0x80) | (b & 0x7f);
        }
        return value;
    }

    private static int length(RevisionFiles.Cursor in) {
        return (int) Objects.checkIndex(number(in), SIZE_LIMIT);
    }

    private byte[] source(long start, int length) {
        byte[] known = baseText == null ? null : recent.get(baseText);
        if (known != null) {
            int offset = (int) Objects.checkFromIndexSize(start, length, known.length);
            return length == known.length ? known : Arrays.copyOfRange(known, offset, offset + length);
        }
        DeltaWindowReader from = length == 0 ? null : base();
        return from == null ? NOTHING : from.range(start, length);
    }

    /** A part of the text. The parts that a delta asks for never move backwards. */
    private byte[] range(long start, int length) {
        byte[] part = NOTHING;
        for (int done = 0; done < length; ) {
            while (start + done >= windowStart + window.length) {
                if (!advance(start + done)) {
                    throw new IllegalArgumentException("a delta reads past the end of its base");
                }
            }
            if (start == windowStart && length == window.length) {
                return window;
            }
            int from = Math.toIntExact(start + done - windowStart);
            int count = Math.min(length - done, window.length - from);
            part = done == 0 ? new byte[length] : part;
            System.arraycopy(window, from, part, done, count);
            done += count;
        }
        return part;
    }

    private byte[] apply(byte[] encoded, byte[] source, int targetLength) {
        Applying consumer = new Applying(source, new byte[targetLength]);
        try {
            decoder.nextWindow(magic, 0, magic.length, "", consumer);
            decoder.nextWindow(encoded, 0, encoded.length, "", consumer);
            decoder.reset("", consumer);
        } catch (SVNException | RuntimeException e) {
            throw new IllegalArgumentException("a delta cannot be read", e);
        }
        return consumer.target;
    }

    /** Takes the one window that SVNKit has decompressed. */
    private static final class Applying implements ISVNDeltaConsumer {
        private final byte[] source;
        private final byte[] target;

        Applying(byte[] source, byte[] target) {
            this.source = source;
            this.target = target;
        }

        @Override
        public void applyTextDelta(String path, @Nullable String baseChecksum) {}

        @Override
        public OutputStream textDeltaChunk(String path, SVNDiffWindow delta) {
            delta.apply(source, target);
            return OutputStream.nullOutputStream();
        }

        @Override
        public void textDeltaEnd(String path) {}
    }
}
