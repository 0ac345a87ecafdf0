package fsvs.posix;

import fsvs.tree.Bytes;
import java.nio.ByteBuffer;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** An open descriptor of an entry of any type, with the calls that read and change its metadata. */
public sealed class Handle implements AutoCloseable permits Directory, OpenFile {
    static final int AT_FDCWD = -100;

    private static final long FS_IOC_GETFLAGS = 0x80086601L;
    private static final long FS_IOC_SETFLAGS = 0x40086602L;
    private static final long UTIME_NOW = (1L << 30) - 1;

    private final @Nullable Handle parent;
    private final Bytes name;
    private final boolean pathOnly;
    private int fd;
    private Bytes shownName;

    /** {@code pathOnly} marks an O_PATH descriptor, which pins an inode but allows few calls. */
    Handle(int fd, @Nullable Handle parent, Bytes name, boolean pathOnly) {
        this.fd = fd;
        this.parent = parent;
        this.name = name;
        this.shownName = name;
        this.pathOnly = pathOnly;
    }

    final int fd() {
        return fd;
    }

    final boolean isPathOnly() {
        return pathOnly;
    }

    /** The path by which this was opened or, for a {@link Temporary}, that of its place. It is for messages. */
    public final String path() {
        return parent == null ? shownName.toString() : parent.pathOf(shownName);
    }

    final void showAs(Bytes place) {
        shownName = place;
    }

    final String pathOf(Bytes child) {
        return HostPaths.join(path(), child.toString());
    }

    /** A path that names the inode of an O_PATH descriptor; without /proc, only the path it was opened by is left. */
    final Bytes pinnedPath() {
        if (Host.hasProc()) {
            return Bytes.of("/proc/self/fd/" + fd);
        }
        return parent == null ? name : Bytes.of(parent.pathOf(name));
    }

    final long check(long result, String action) {
        if (result < 0) {
            throw new SystemFailure(action, path(), (int) -result);
        }
        return result;
    }

    public final Stat stat() {
        StatProbe probe = new StatProbe();
        check(probe.run(fd, Bytes.EMPTY, StatProbe.EMPTY_PATH | StatProbe.NO_FOLLOW), "examine");
        return probe.toStat();
    }

    /** The file system that holds this entry. */
    public final FileSystem fileSystem() {
        boolean root = Host.uid() == 0;
        Scratch scratch = Scratch.get();
        check(Syscall.FSTATFS.call(fd, scratch.address(Scratch.STRUCT), 0), "examine the file system of");
        ByteBuffer memory = scratch.memory();
        long blockSize = Math.max(1, memory.getLong(Scratch.STRUCT + 8));
        // Root may also use the reserved blocks.
        long blocks = memory.getLong(Scratch.STRUCT + (root ? 24 : 32));
        return new FileSystem((int) memory.getLong(Scratch.STRUCT), blockSize, blocks * blockSize);
    }

    /** Changes owner and group; -1 leaves one as it is. */
    public final void chown(int uid, int gid) {
        Scratch scratch = Scratch.get();
        check(
                Syscall.FCHOWNAT.call(scratch, fd, scratch.first(Bytes.EMPTY), uid, gid, StatProbe.EMPTY_PATH, 0),
                "set the owner of");
    }

    public final void chmod(int mode) {
        long result = pathOnly
                ? Syscall.FCHMODAT.call(AT_FDCWD, Scratch.get().first(pinnedPath()), mode)
                : Syscall.FCHMOD.call(fd, mode, 0);
        check(result, "set the mode of");
    }

    /** The atime becomes the present, since some FUSE file systems pass over a call that leaves it out. */
    public final void setMtime(Instant mtime) {
        Scratch scratch = Scratch.get();
        scratch.memory()
                .putLong(Scratch.STRUCT, 0)
                .putLong(Scratch.STRUCT + 8, UTIME_NOW)
                .putLong(Scratch.STRUCT + 16, mtime.getEpochSecond())
                .putLong(Scratch.STRUCT + 24, mtime.getNano());
        long times = scratch.address(Scratch.STRUCT);
        long noFollow = Host.hasProc() ? 0 : 0x100;
        long result = pathOnly
                ? Syscall.UTIMENSAT.call(scratch, AT_FDCWD, scratch.first(pinnedPath()), times, noFollow)
                : Syscall.UTIMENSAT.call(scratch, fd, 0, times, 0);
        check(result, "set the time of");
    }

    /** Sets {@link Stat#IMMUTABLE} and {@link Stat#APPEND_ONLY} as given and keeps all other inode flags. */
    public final void setFlags(int flags) {
        Scratch scratch = Scratch.get();
        long value = scratch.address(Scratch.STRUCT);
        check(Syscall.IOCTL.call(fd, FS_IOC_GETFLAGS, value), "set the flags of");
        int others = scratch.memory().getInt(Scratch.STRUCT) & ~(Stat.IMMUTABLE | Stat.APPEND_ONLY);
        scratch.memory().putInt(Scratch.STRUCT, others | flags);
        check(Syscall.IOCTL.call(fd, FS_IOC_SETFLAGS, value), "set the flags of");
    }

    public final Xattrs xattrs() {
        return new Xattrs(this);
    }

    /** Whether {@link #sync} and {@link #syncFileSystem} work on this descriptor. */
    public final boolean canSync() {
        return !pathOnly;
    }

    public final void sync() {
        long result = Syscall.FSYNC.call(fd, 0, 0);
        // EINVAL: this file system has nothing to sync.
        check(result == -Errno.EINVAL ? 0 : result, "sync");
    }

    /** Writes out everything pending on the file system that holds this entry. */
    public final void syncFileSystem() {
        check(Syscall.SYNCFS.call(fd, 0, 0), "sync the file system of");
    }

    @Override
    public final void close() {
        if (fd >= 0) {
            long result = Syscall.CLOSE.call(fd, 0, 0);
            fd = -1;
            check(result, "finish writing");
        }
    }
}
