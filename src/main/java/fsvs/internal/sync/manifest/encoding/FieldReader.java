package fsvs.internal.sync.manifest.encoding;

import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.function.Supplier;

/** Reads the numbers and strings of a manifest, and names the offset of the field in each failure. */
public final class FieldReader {
    private static final int BUFFER = 64 * 1024;

    private final String source;
    private final byte[] buffer = new byte[BUFFER];
    private InputStream in;
    private ByteOrder order = ByteOrder.LITTLE_ENDIAN;
    private int next;
    private int end;

    /** The offset of the buffer's first byte. */
    private long start;

    private long fieldStart;

    /** @param offset where in the manifest the stream begins */
    public FieldReader(String source, InputStream in, long offset) {
        this.source = source;
        this.in = in;
        this.start = offset;
    }

    public ByteOrder order() {
        return order;
    }

    public void use(ByteOrder found) {
        order = found;
    }

    public long offset() {
        return start + next;
    }

    /** All that is not yet read. The caller hands it back with {@link #resume}. */
    public InputStream rest() {
        return new SequenceInputStream(new ByteArrayInputStream(buffer, next, end - next), new FilterInputStream(in) {
            @Override
            public void close() {}
        });
    }

    /** Goes on at the present offset with another stream. */
    public void resume(InputStream rest) {
        start = offset();
        next = 0;
        end = 0;
        in = rest;
    }

    public Failure failure(String cause) {
        return failure(fieldStart, cause);
    }

    public Failure failure(long offset, String cause) {
        return new Failure(source + ", offset " + offset + ": " + cause);
    }

    public Failure cutOffAt(long offset) {
        return failure(
                offset, offset == 0 ? "The manifest is empty." : "The manifest is cut off before its end marker.");
    }

    /** Runs a check of the last field, so that its failure has the offset. */
    public <T> T checked(Supplier<T> check) {
        try {
            return check.get();
        } catch (Failure e) {
            throw failure(e.getMessage());
        }
    }

    private boolean refill() {
        try {
            start += end;
            next = 0;
            end = Math.max(0, in.read(buffer));
            return end > 0;
        } catch (IOException e) {
            throw failure("It cannot be read: " + e.getMessage());
        }
    }

    /** The next byte, which stays unread; -1 at the end. */
    public int peek() {
        return next < end || refill() ? buffer[next] & 0xff : -1;
    }

    private int take() {
        if (next == end && !refill()) {
            throw cutOffAt(offset());
        }
        return buffer[next++] & 0xff;
    }

    /** Memory grows with what arrives, not with the length that was claimed. */
    private byte[] exactly(int length) {
        if (length <= end - next) {
            next += length;
            return Arrays.copyOfRange(buffer, next - length, next);
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        while (bytes.size() < length) {
            if (peek() < 0) {
                throw cutOffAt(offset());
            }
            int count = Math.min(length - bytes.size(), end - next);
            bytes.write(buffer, next, count);
            next += count;
        }
        return bytes.toByteArray();
    }

    public boolean atEnd() {
        fieldStart = offset();
        return peek() < 0;
    }

    public ByteBuffer fixed(int length) {
        fieldStart = offset();
        return ByteBuffer.wrap(exactly(length)).order(order);
    }

    public int int8() {
        fieldStart = offset();
        return take();
    }

    public int int16() {
        int first = int8();
        return order == ByteOrder.BIG_ENDIAN ? first << 8 | take() : first | take() << 8;
    }

    public int int32() {
        int value = int8() | take() << 8 | take() << 16 | take() << 24;
        return order == ByteOrder.BIG_ENDIAN ? Integer.reverseBytes(value) : value;
    }

    public Md5 md5() {
        fieldStart = offset();
        return new Md5(half(), half());
    }

    private long half() {
        long value = 0;
        for (int i = 0; i < Long.BYTES; i++) {
            value = value << 8 | take();
        }
        return value;
    }

    /** Seven bits a byte, the lowest first. */
    public long number(String what, long limit) {
        return number("", what, limit);
    }

    private long number(String aspect, String what, long limit) {
        fieldStart = offset();
        long value = 0;
        for (int shift = 0; shift < Long.SIZE - 1; shift += 7) {
            int piece = take();
            value |= (piece & 0x7fL) << shift;
            if (value > limit) {
                break;
            } else if (piece < 0x80) {
                return value;
            }
        }
        throw failure("The " + aspect + what + " is too large; the limit is " + limit + ".");
    }

    public Bytes string(String what, int limit) {
        return Bytes.of(exactly((int) number("length of the ", what, limit)));
    }

    /** A path from the top. Writers put "./" before a directory, or "/" after it. */
    public TreePath path() {
        String given = string("path", RecordType.PATH_LIMIT).toString();
        String plain = given.length() > 1 && given.endsWith("/") ? given.substring(0, given.length() - 1) : given;
        return checked(() -> TreePath.of(plain.equals(".") ? "" : plain.startsWith("./") ? plain.substring(2) : plain));
    }
}
