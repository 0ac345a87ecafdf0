package fsvs.manifest;

import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.function.Supplier;

/** Reads the numbers and strings of a manifest, and names the offset of the field in each failure. */
final class FieldReader {
    private final String source;
    private final InputStream in;
    private ByteOrder order = ByteOrder.LITTLE_ENDIAN;
    private long offset;
    private long fieldStart;

    FieldReader(String source, InputStream in) {
        this.source = source;
        this.in = new BufferedInputStream(in, 64 * 1024);
    }

    ByteOrder order() {
        return order;
    }

    void use(ByteOrder found) {
        order = found;
    }

    Failure failure(String cause) {
        return new Failure(source + ", offset " + fieldStart + ": " + cause);
    }

    /** Runs a check of the last field, so that its failure has the offset. */
    <T> T checked(Supplier<T> check) {
        try {
            return check.get();
        } catch (Failure e) {
            throw failure(e.getMessage());
        }
    }

    /** Memory grows with what arrives, not with the length that was claimed. */
    private byte[] upTo(int length) {
        try {
            byte[] bytes = in.readNBytes(length);
            offset += bytes.length;
            return bytes;
        } catch (IOException e) {
            throw failure("It cannot be read: " + e.getMessage());
        }
    }

    private byte[] exactly(int length) {
        byte[] bytes = upTo(length);
        if (bytes.length < length) {
            fieldStart = offset;
            throw failure(offset == 0 ? "The manifest is empty." : "The manifest is cut off before its end marker.");
        }
        return bytes;
    }

    boolean atEnd() {
        fieldStart = offset;
        return upTo(1).length == 0;
    }

    ByteBuffer fixed(int length) {
        fieldStart = offset;
        return ByteBuffer.wrap(exactly(length)).order(order);
    }

    int int8() {
        return fixed(1).get() & 0xff;
    }

    int int16() {
        return fixed(2).getShort() & 0xffff;
    }

    int int32() {
        return fixed(4).getInt();
    }

    /** Seven bits a byte, the lowest first. */
    long number(String what, long limit) {
        fieldStart = offset;
        long value = 0;
        for (int shift = 0; shift < Long.SIZE - 1; shift += 7) {
            byte next = exactly(1)[0];
            value |= (next & 0x7fL) << shift;
            if (value > limit) {
                break;
            } else if (next >= 0) {
                return value;
            }
        }
        throw failure("The " + what + " is too large; the limit is " + limit + ".");
    }

    Bytes string(String what, int limit) {
        return Bytes.of(exactly((int) number("length of the " + what, limit)));
    }
}
