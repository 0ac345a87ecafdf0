package fsvs.posix;

import fsvs.tree.Bytes;
import java.nio.ByteBuffer;
import java.time.Instant;

/** One thread's {@code statx} buffer. Its accessors allocate nothing, which matters for a million clean entries. */
public final class StatProbe {
    private static final int AT_SYMLINK_NOFOLLOW = 0x100;
    private static final int AT_NO_AUTOMOUNT = 0x800;
    private static final int BASIC_STATS = 0x7ff;
    static final int NO_FOLLOW = AT_SYMLINK_NOFOLLOW | AT_NO_AUTOMOUNT;
    static final int EMPTY_PATH = 0x1000;

    private final Scratch scratch = Scratch.get();
    private final ByteBuffer memory = scratch.memory();

    /** Stats the name that lies in {@code names} at an offset; false on any error. Valid until this thread's next call. */
    public boolean probe(Directory parent, ByteBuffer names, int offset, int length) {
        if (length >= Scratch.NAME_LIMIT) {
            return false;
        }
        memory.put(Scratch.FIRST_NAME, names, offset, length).put(Scratch.FIRST_NAME + length, (byte) 0);
        return statx(parent.fd(), scratch.address(Scratch.FIRST_NAME), NO_FOLLOW) == 0;
    }

    long run(int directory, Bytes name, int flags) {
        return statx(directory, scratch.first(name), flags);
    }

    private long statx(int directory, long name, int flags) {
        return Syscall.STATX.call(scratch, directory, name, flags, BASIC_STATS, scratch.address(Scratch.STRUCT), 0);
    }

    public int mode() {
        return memory.getShort(Scratch.STRUCT + 28) & 0xffff;
    }

    public int links() {
        return intAt(16);
    }

    public long inode() {
        return longAt(32);
    }

    public long size() {
        return longAt(40);
    }

    public long ctimeSeconds() {
        return longAt(96);
    }

    public int ctimeNanos() {
        return intAt(104);
    }

    public long mtimeSeconds() {
        return longAt(112);
    }

    public int mtimeNanos() {
        return intAt(120);
    }

    Stat toStat() {
        return new Stat(
                mode(),
                intAt(20),
                intAt(24),
                links(),
                inode(),
                size(),
                longAt(48) * 512,
                ((long) intAt(136) << 32) | Integer.toUnsignedLong(intAt(140)),
                intAt(128),
                intAt(132),
                (int) longAt(8) & (Stat.IMMUTABLE | Stat.APPEND_ONLY),
                instant(mtimeSeconds(), mtimeNanos()),
                instant(ctimeSeconds(), ctimeNanos()));
    }

    private static Instant instant(long seconds, int nanos) {
        return Instant.ofEpochSecond(
                Math.clamp(seconds, Instant.MIN.getEpochSecond() + 2, Instant.MAX.getEpochSecond() - 2), nanos);
    }

    private int intAt(int offset) {
        return memory.getInt(Scratch.STRUCT + offset);
    }

    private long longAt(int offset) {
        return memory.getLong(Scratch.STRUCT + offset);
    }
}
