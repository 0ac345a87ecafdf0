package fsvs.internal.sync.manifest.encoding;

import fsvs.content.Streams;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;

/** Writes the numbers and strings of a manifest, least significant byte first. */
public final class FieldWriter {
    private static final int BUFFER = 64 * 1024;

    private final OutputStream destination;
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    private long drained;

    public FieldWriter(OutputStream destination) {
        this.destination = destination;
    }

    public long offset() {
        return drained + out.size();
    }

    public void tag(RecordType tag) {
        if (out.size() >= BUFFER) {
            flush();
        }
        out.write(tag.code());
    }

    public void flush() {
        Streams.write(destination, out.toByteArray());
        drained += out.size();
        out.reset();
    }

    public void raw(byte[] bytes) {
        out.writeBytes(bytes);
    }

    public void fixed(long value, int width) {
        for (int i = 0; i < width; i++) {
            out.write((int) (value >>> (8 * i)));
        }
    }

    public void number(long value) {
        long rest = value;
        for (; rest >>> 7 != 0; rest >>>= 7) {
            out.write((int) rest | 0x80);
        }
        out.write((int) rest);
    }

    public void string(Bytes text, int limit) {
        if (text.length() > limit) {
            throw new Failure("\"" + Bytes.of(text.toArray(), 0, 60) + "...\" is longer than the " + limit
                    + " bytes that a manifest holds.");
        }
        number(text.length());
        raw(text.toArray());
    }

    public void trailer() {
        tag(RecordType.TRAILER);
        fixed(RecordType.END_SIGNATURE, 4);
    }
}
