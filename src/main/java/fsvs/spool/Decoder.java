package fsvs.spool;

import static java.util.Objects.requireNonNull;

import fsvs.internal.base.packed.LazyList;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads what an {@link Encoder} wrote. Malformed input throws {@link IllegalArgumentException} or a kindred unchecked exception. */
public final class Decoder {
    private final ByteBuffer buffer;
    private int at;

    public Decoder(ByteBuffer buffer, int offset) {
        this.buffer = buffer;
        this.at = offset;
    }

    int position() {
        return at;
    }

    public long number() {
        long value = 0;
        for (int shift = 0; shift < 64; shift += 7) {
            byte next = buffer.get(at++);
            value |= (next & 0x7fL) << shift;
            if (next >= 0) {
                return (value >>> 1) ^ -(value & 1);
            }
        }
        throw new IllegalArgumentException("a number is too long");
    }

    public int integer() {
        return Math.toIntExact(number());
    }

    public boolean flag() {
        return number() != 0;
    }

    private byte[] raw(int length) {
        Objects.checkFromIndexSize(at, length, buffer.limit());
        byte[] bytes = new byte[length];
        buffer.get(at, bytes);
        at += length;
        return bytes;
    }

    public Bytes bytes() {
        return Bytes.of(raw(integer()));
    }

    public String text() {
        return bytes().toString();
    }

    public TreePath path() {
        return TreePath.of(bytes());
    }

    public Md5 md5() {
        return Md5.ofDigest(raw(16));
    }

    public Instant time() {
        return Instant.ofEpochSecond(number(), number());
    }

    public <T> @Nullable T optional(Function<Decoder, T> reader) {
        return flag() ? reader.apply(this) : null;
    }

    public <T> List<T> list(Function<Decoder, T> reader) {
        List<T> values = new ArrayList<>();
        for (int left = integer(); left > 0; left--) {
            values.add(reader.apply(this));
        }
        return values;
    }

    /** As {@link #list}, but the values are only checked now, and read again whenever they are asked for. */
    public <T> List<T> lazyList(Function<Decoder, T> reader) {
        int[] starts = new int[Objects.checkIndex(integer(), buffer.limit())];
        for (int i = 0; i < starts.length; i++) {
            starts[i] = at;
            requireNonNull(reader.apply(this));
        }
        return LazyList.of(starts.length, index -> reader.apply(new Decoder(buffer, starts[index])));
    }

    public Content content() {
        Kind kind = Kind.ofMode(integer() << 12);
        if (kind == null) {
            throw new IllegalArgumentException("unknown type");
        }
        return switch (kind) {
            case FILE -> new Content.File(md5());
            case DIRECTORY -> Content.DIRECTORY;
            case SYMLINK -> new Content.Symlink(bytes());
            case CHAR_DEVICE, BLOCK_DEVICE -> new Content.Device(kind, integer(), integer());
            case FIFO -> Content.FIFO;
        };
    }

    public Metadata metadata() {
        return new Metadata(integer(), integer(), integer(), time(), attributes());
    }

    private SortedMap<Attribute, Bytes> attributes() {
        int count = integer();
        if (count == 0) {
            return Collections.emptySortedMap();
        }
        SortedMap<Attribute, Bytes> attributes = new TreeMap<>();
        for (int left = count; left > 0; left--) {
            attributes.put(new Attribute(family(), text()), bytes());
        }
        return attributes;
    }

    private Attribute.Family family() {
        int code = integer();
        for (Attribute.Family family : Attribute.Family.values()) {
            if (family.code() == code) {
                return family;
            }
        }
        throw new IllegalArgumentException("unknown kind of attribute");
    }

    public Entry entry() {
        return new Entry(path(), content(), metadata());
    }

    public Stamp stamp() {
        return new Stamp(number(), number(), time(), time(), integer(), flag());
    }
}
