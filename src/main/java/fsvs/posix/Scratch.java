package fsvs.posix;

import fsvs.tree.Bytes;
import fsvs.tree.OsText;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** One thread's native memory for the arguments and results of system calls, at fixed offsets. It is internal, as {@link Syscall} is. */
public final class Scratch {
    static final int ERRNO = 0;
    public static final int STRUCT = 64;
    static final int FIRST_NAME = 512;
    static final int NAME_LIMIT = 4096;
    static final int SECOND_NAME = FIRST_NAME + NAME_LIMIT;
    public static final int DATA = SECOND_NAME + NAME_LIMIT;
    public static final int DATA_LIMIT = 128 * 1024;

    private static final ThreadLocal<Scratch> CURRENT = ThreadLocal.withInitial(Scratch::new);

    private final ByteBuffer memory =
            ByteBuffer.allocateDirect(DATA + DATA_LIMIT).order(ByteOrder.nativeOrder());
    private final long base = Libc.address(memory);

    private Scratch() {}

    public static Scratch get() {
        return CURRENT.get();
    }

    public ByteBuffer memory() {
        return memory;
    }

    int errno() {
        return memory.getInt(ERRNO);
    }

    public long address(int offset) {
        return base + offset;
    }

    /** Stores a NUL-terminated name and returns its address. */
    long name(int offset, byte[] name) {
        if (name.length >= NAME_LIMIT) {
            throw new SystemFailure("use", OsText.decode(name), Errno.ENAMETOOLONG);
        }
        for (byte b : name) {
            if (b == 0) {
                throw new SystemFailure("use", OsText.printable(OsText.decode(name), ""), Errno.EINVAL);
            }
        }
        memory.put(offset, name).put(offset + name.length, (byte) 0);
        return base + offset;
    }

    public long first(Bytes name) {
        return name(FIRST_NAME, name.toArray());
    }

    long second(Bytes name) {
        return name(SECOND_NAME, name.toArray());
    }

    public Bytes bytes(int offset, int length) {
        byte[] bytes = new byte[length];
        memory.get(offset, bytes);
        return Bytes.of(bytes);
    }

    /** The NUL-terminated string at an offset. */
    public Bytes string(int offset) {
        int end = offset;
        while (memory.get(end) != 0) {
            end++;
        }
        return bytes(offset, end - offset);
    }
}
