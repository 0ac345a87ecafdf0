package fsvs.spool;

import fsvs.internal.base.packed.Packing;
import fsvs.posix.Stat;
import fsvs.tree.TreePath;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A packing in the encodings of the spool. What it makes is never stored, so it may change in any release. Internal. */
public abstract class EncodedPacking<V> implements Packing<V> {
    /** Returns {@code out}; null to keep the value as an object. The path is not needed. */
    protected abstract @Nullable Encoder write(Encoder out, V value);

    protected abstract V read(TreePath path, Decoder in);

    @Override
    public final byte @Nullable [] pack(V value) {
        Encoder out = write(new Encoder(), value);
        return out == null ? null : out.toArray();
    }

    @Override
    public final V unpack(TreePath path, byte[] bytes, int offset) {
        return read(path, new Decoder(ByteBuffer.wrap(bytes), offset));
    }

    protected static Encoder writeStat(Encoder out, Stat stat) {
        return out.number(stat.mode())
                .number(stat.uid())
                .number(stat.gid())
                .number(stat.links())
                .number(stat.inode())
                .number(stat.size())
                .number(stat.allocated())
                .number(stat.deviceMajor())
                .number(stat.deviceMinor())
                .number(stat.rdevMajor())
                .number(stat.rdevMinor())
                .number(stat.flags())
                .time(stat.mtime())
                .time(stat.ctime());
    }

    protected static Stat readStat(Decoder in) {
        return new Stat(
                in.integer(),
                in.integer(),
                in.integer(),
                in.integer(),
                in.number(),
                in.number(),
                in.number(),
                in.number() << 32 | Integer.toUnsignedLong(in.integer()),
                in.integer(),
                in.integer(),
                in.integer(),
                in.time(),
                in.time());
    }

    protected static Encoder writeRecord(Encoder out, Tracked record) {
        return record.encodeWithoutPath(out);
    }

    protected static Tracked readRecord(TreePath path, Decoder in) {
        return Tracked.decode(path, in);
    }
}
