package fsvs.spool;

import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collection;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Writes the values of binary spool files. spool-layout/README.md describes each encoding. */
public final class Encoder {
    private static final int PIECE = 128 * 1024;

    private final @Nullable Consumer<ByteBuffer> drain;
    private byte[] bytes = new byte[128];
    private int size;

    public Encoder() {
        this.drain = null;
    }

    /** An encoder that passes its bytes to {@code drain} piece by piece, and holds only the rest. */
    Encoder(Consumer<ByteBuffer> drain) {
        this.drain = drain;
    }

    public int size() {
        return size;
    }

    public byte[] toArray() {
        return Arrays.copyOf(bytes, size);
    }

    ByteBuffer view() {
        return ByteBuffer.wrap(bytes, 0, size);
    }

    private void reserve(int count) {
        if (drain != null && size >= PIECE) {
            drain.accept(view());
            size = 0;
        }
        if (size + count > bytes.length) {
            bytes = Arrays.copyOf(bytes, Math.max(Math.addExact(size, count), bytes.length + bytes.length / 2));
        }
    }

    void raw(ByteBuffer from, int offset, int length) {
        reserve(length);
        from.get(offset, bytes, size, length);
        size += length;
    }

    void raw(byte[] from) {
        raw(ByteBuffer.wrap(from), 0, from.length);
    }

    public Encoder number(long value) {
        reserve(10);
        long rest = (value << 1) ^ (value >> 63);
        for (; (rest & ~0x7fL) != 0; rest >>>= 7) {
            bytes[size++] = (byte) (rest | 0x80);
        }
        bytes[size++] = (byte) rest;
        return this;
    }

    public Encoder flag(boolean value) {
        return number(value ? 1 : 0);
    }

    public Encoder bytes(Bytes value) {
        number(value.length()).raw(value.toArray());
        return this;
    }

    public Encoder text(String value) {
        return bytes(Bytes.of(value));
    }

    public Encoder path(TreePath path) {
        return bytes(path.bytes());
    }

    public Encoder md5(Md5 md5) {
        raw(md5.toArray());
        return this;
    }

    public Encoder time(Instant time) {
        return number(time.getEpochSecond()).number(time.getNano());
    }

    public <T> Encoder optional(@Nullable T value, BiFunction<Encoder, T, Encoder> writer) {
        return value == null ? flag(false) : writer.apply(flag(true), value);
    }

    public <T> Encoder list(Collection<T> values, BiFunction<Encoder, T, Encoder> writer) {
        Encoder out = number(values.size());
        for (T value : values) {
            out = writer.apply(out, value);
        }
        return out;
    }

    public Encoder content(Content content) {
        number(content.kind().typeBits() >> 12);
        return switch (content) {
            case Content.File file -> md5(file.md5());
            case Content.Symlink link -> bytes(link.target());
            case Content.Device device -> number(device.major()).number(device.minor());
            case Content.Directory _, Content.Fifo _ -> this;
        };
    }

    public Encoder metadata(Metadata metadata) {
        number(metadata.mode())
                .number(metadata.uid())
                .number(metadata.gid())
                .time(metadata.mtime())
                .number(metadata.attributes().size());
        metadata.attributes()
                .forEach((name, value) ->
                        number(name.family().code()).text(name.name()).bytes(value));
        return this;
    }

    public Encoder entry(Entry entry) {
        return path(entry.path()).content(entry.content()).metadata(entry.metadata());
    }

    public Encoder stamp(Stamp stamp) {
        return number(stamp.inode())
                .number(stamp.size())
                .time(stamp.mtime())
                .time(stamp.ctime())
                .number(stamp.children())
                .flag(stamp.settled());
    }
}
