package fsvs.internal.svn.fsfs.writer;

import fsvs.content.ByteSink;
import fsvs.internal.svn.fsfs.DeltaWindowReader;
import fsvs.internal.svn.fsfs.NodeReader;
import fsvs.internal.svn.fsfs.Representation;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Md5;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.security.MessageDigest;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.internal.delta.SVNDeltaCompression;

/**
 * Writes texts into a revision file, one at a time, each as a delta against an older one or against nothing.
 *
 * <p>Subversion's reader pairs the n-th window of a delta with the n-th of its base, whatever offsets they state. So each
 * window is made from exactly that one.
 */
final class TextWriter extends ByteSink {
    private static final byte[] NOTHING = new byte[0];

    private final RevisionFile out;
    private final NodeReader reader;
    private final SVNDeltaCompression compression;
    private final MessageDigest baseDigest = Md5.newDigest();
    private final byte[] window = new byte[DeltaWindowReader.SIZE];
    private int filled;
    private long start;
    private long length;
    private @Nullable Base base;

    /** A text in the revision that is being written, whose number is not yet known. */
    record Written(long address, long size, long expandedSize, Md5 md5) {
        /** How a node refers to it. */
        String in(long revision) {
            return revision + " " + address + " " + size + " " + expandedSize + " " + md5;
        }

        Encoder encode(Encoder out) {
            return out.number(address).number(size).number(expandedSize).md5(md5);
        }

        static Written decode(Decoder in) {
            return new Written(in.number(), in.number(), in.number(), in.md5());
        }
    }

    private static final class Base {
        final Representation stored;
        final DeltaWindowReader windows;
        long position;

        Base(Representation stored, DeltaWindowReader windows) {
            this.stored = stored;
            this.windows = windows;
        }
    }

    TextWriter(RevisionFile out, NodeReader reader, SVNDeltaCompression compression) {
        this.out = out;
        this.reader = reader;
        this.compression = compression;
    }

    void begin(@Nullable Representation against) {
        base = against == null ? null : new Base(against, reader.windows(against));
        out.text(
                against == null
                        ? "DELTA\n"
                        : "DELTA " + against.revision() + " " + against.address() + " " + against.size() + "\n");
        start = out.position();
        length = 0;
        out.write(compression.getHeader());
    }

    @Override
    public void write(byte[] bytes, int offset, int count) {
        for (int done = 0; done < count; ) {
            int part = Math.min(count - done, window.length - filled);
            System.arraycopy(bytes, offset + done, window, filled, part);
            filled += part;
            done += part;
            if (filled == window.length) {
                writeWindow();
            }
        }
    }

    private void writeWindow() {
        long sourceStart = base == null ? 0 : base.position;
        try {
            DeltaEncoder.encode(sourceStart, nextOfBase(), window, filled).writeTo(out, false, compression);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        length += filled;
        filled = 0;
    }

    /** The base's next window, if it is one that Subversion could read: SVNKit may have written larger ones. */
    private byte[] nextOfBase() {
        Base from = base;
        byte[] next = from == null ? null : from.windows.next();
        if (from == null || next == null) {
            return NOTHING;
        }
        baseDigest.update(next);
        from.position += next.length;
        return next.length > DeltaWindowReader.SIZE ? NOTHING : next;
    }

    /** Ends the text. It fails if the base is damaged, since the new text would then be too. */
    Written finish(Md5 md5, int type) {
        if (filled > 0) {
            writeWindow();
        }
        Base from = base;
        if (from != null) {
            for (byte[] rest = from.windows.next(); rest != null; rest = from.windows.next()) {
                baseDigest.update(rest);
            }
            from.stored.check(baseDigest);
        }
        return end(length, md5, type);
    }

    /** Writes properties or directory entries as a delta. */
    Written delta(byte[] text, @Nullable Representation against, int type) {
        begin(against);
        write(text);
        return finish(Md5.of(text), type);
    }

    /** Writes them as they are, which is quicker to read. */
    Written plain(byte[] text, int type) {
        out.text("PLAIN\n");
        start = out.position();
        out.write(text);
        return end(text.length, Md5.of(text), type);
    }

    private Written end(long expandedSize, Md5 md5, int type) {
        Written written = new Written(out.address(false), out.position() - start, expandedSize, md5);
        out.text("ENDREP\n");
        out.endItem(type, false);
        return written;
    }
}
