package fsvs.posix;

import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.ref.PhantomReference;
import java.lang.ref.ReferenceQueue;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** An open file or standard stream. */
public final class OpenFile extends Handle {
    private static final int MAPPING_SIZE = 64 * 1024;
    private static final int SEEK_DATA = 3;
    private static final int SEEK_HOLE = 4;
    private static final int LOCK_EXCLUSIVE_NOW = 2 | 4;

    OpenFile(int fd, @Nullable Handle parent, Bytes name) {
        super(fd, parent, name, false);
    }

    public static OpenFile standardInput() {
        return new OpenFile(0, null, Bytes.of("standard input"));
    }

    /** Reads from the current position; 0 at the end. */
    public int read(byte[] into, int offset, int length) {
        return read(Syscall.READ, 0, into, offset, length);
    }

    /** Reads from a position without moving; 0 at the end. */
    public int readAt(long position, byte[] into, int offset, int length) {
        return read(Syscall.PREAD, position, into, offset, length);
    }

    private int read(Syscall call, long position, byte[] into, int offset, int length) {
        Scratch scratch = Scratch.get();
        int count = (int) check(
                call.call(scratch, fd(), scratch.address(Scratch.DATA), Math.min(length, Scratch.DATA_LIMIT), position),
                "read");
        scratch.memory().get(Scratch.DATA, into, offset, count);
        return count;
    }

    /** Writes all the bytes at a position. */
    public void writeAt(long position, byte[] from, int offset, int length) {
        Scratch scratch = Scratch.get();
        int done = 0;
        while (done < length) {
            int count = Math.min(length - done, Scratch.DATA_LIMIT);
            scratch.memory().put(Scratch.DATA, from, offset + done, count);
            done += (int) check(
                    Syscall.PWRITE.call(scratch, fd(), scratch.address(Scratch.DATA), count, position + done), "write");
        }
    }

    public void truncate(long size) {
        check(Syscall.FTRUNCATE.call(fd(), size, 0), "write");
    }

    /** The start of the first hole at or after a position; {@code size} if there is none. Moves the position. */
    public long nextHole(long position, long size) {
        return seek(position, SEEK_HOLE, size);
    }

    /** The start of the first data at or after a position; {@code size} if there is none. Moves the position. */
    public long nextData(long position, long size) {
        return seek(position, SEEK_DATA, size);
    }

    private long seek(long position, int whence, long size) {
        long found = Syscall.LSEEK.call(fd(), position, whence);
        return found == -Errno.ENXIO || found == -Errno.EINVAL ? size : Math.min(size, check(found, "read"));
    }

    /** Takes the exclusive lock that ends with this descriptor; false if another process holds it. */
    public boolean tryLock() {
        long result = Syscall.FLOCK.call(fd(), LOCK_EXCLUSIVE_NOW, 0);
        return result != -Errno.EAGAIN && check(result, "lock") == 0;
    }

    /**
     * Takes a write lock of the {@code fcntl} kind on the whole file, which {@link #tryLock} does not see on a local file
     * system. It ends with this descriptor too. False if another holds one.
     */
    public boolean tryRecordLock() {
        int setForThisDescriptor = 37;
        short write = 1;
        Scratch scratch = Scratch.get();
        scratch.memory().put(Scratch.STRUCT, new byte[32]).putShort(Scratch.STRUCT, write);
        long result = Syscall.FCNTL.call(fd(), setForThisDescriptor, scratch.address(Scratch.STRUCT));
        return result != -Errno.EAGAIN && result != -Errno.EACCES && check(result, "lock") == 0;
    }

    /** Has the file system set aside room for the first {@code size} bytes, if it can do that. The file stays as it is. */
    public void reserve(long size) {
        int keepSize = 1;
        long result = size == 0 ? 0 : Syscall.FALLOCATE.call(Scratch.get(), fd(), keepSize, 0, size);
        check(result == -Errno.EOPNOTSUPP ? 0 : result, "write");
    }

    /** The whole file. Unless it is small, it is mapped for as long as the buffer or a part of it is in use. */
    public ByteBuffer map() {
        long size = stat().size();
        if (size > Integer.MAX_VALUE) {
            throw new Failure("\"" + path() + "\" is larger than the limit of 2 GiB.");
        }
        if (size < MAPPING_SIZE) {
            byte[] bytes = new byte[(int) size];
            int done = 0;
            for (int count = 1; done < size && count > 0; done += count) {
                count = readAt(done, bytes, done, bytes.length - done);
            }
            return ByteBuffer.wrap(bytes, 0, done);
        }
        int protectRead = 1;
        int privateAndPopulated = 0x8002;
        Mapping.releaseUnused();
        long address =
                check(Syscall.MMAP.call(Scratch.get(), 0, size, protectRead, privateAndPopulated, fd(), 0), "read");
        ByteBuffer whole = Libc.memory(address, size);
        Mapping.LIVE.add(new Mapping(whole, address));
        return whole.asReadOnlyBuffer();
    }

    /** Unmaps a file once its buffer and all views are garbage. A {@code Cleaner} would cost each command a thread. */
    private static final class Mapping extends PhantomReference<ByteBuffer> {
        private static final ReferenceQueue<ByteBuffer> UNUSED = new ReferenceQueue<>();
        private static final Set<Mapping> LIVE = Collections.synchronizedSet(new HashSet<>());

        private final long address;
        private final int size;

        Mapping(ByteBuffer whole, long address) {
            super(whole, UNUSED);
            this.address = address;
            this.size = whole.capacity();
        }

        static void releaseUnused() {
            while (UNUSED.poll() instanceof Mapping unused) {
                LIVE.remove(unused);
                Syscall.MUNMAP.call(unused.address, unused.size, 0);
            }
        }
    }

    /** A stream of the first {@code limit} bytes, which also ends on a file that keeps growing. Closing it closes this file. */
    public InputStream input(long limit) {
        return new Input(limit, true);
    }

    /** A stream that also works on pipes and terminals. Closing it closes this file. */
    public InputStream sequentialInput() {
        return new Input(Long.MAX_VALUE, false);
    }

    /** A stream that writes from the start of the file. Closing it leaves this file open. */
    public OutputStream output() {
        return new OutputStream() {
            private long position;

            @Override
            public void write(int b) {
                write(new byte[] {(byte) b}, 0, 1);
            }

            @Override
            public void write(byte[] from, int offset, int length) {
                writeAt(position, from, offset, length);
                position += length;
            }
        };
    }

    private final class Input extends InputStream {
        private final long limit;
        private final boolean positioned;
        private long position;

        Input(long limit, boolean positioned) {
            this.limit = limit;
            this.positioned = positioned;
        }

        @Override
        public int read() {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
        }

        @Override
        public int read(byte[] into, int offset, int length) {
            if (length == 0) {
                return 0;
            }
            int wanted = (int) Math.min(length, limit - position);
            int count = wanted == 0
                    ? 0
                    : OpenFile.this.read(positioned ? Syscall.PREAD : Syscall.READ, position, into, offset, wanted);
            position += count;
            return count == 0 ? -1 : count;
        }

        @Override
        public void close() {
            OpenFile.this.close();
        }
    }
}
