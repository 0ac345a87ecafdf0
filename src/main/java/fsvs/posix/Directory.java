package fsvs.posix;

import fsvs.tree.Bytes;
import fsvs.tree.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** An open directory. No call follows a symbolic link in the name that it is given. */
public final class Directory extends Handle {
    static final int O_WRONLY = 01;
    static final int O_RDWR = 02;
    static final int O_CREAT = 0100;
    static final int O_CLOEXEC = 02000000;
    private static final int O_EXCL = 0200;
    private static final int O_NOCTTY = 0400;
    private static final int O_NONBLOCK = 04000;
    private static final int O_DIRECTORY = Libc.X86 ? 0200000 : 040000;
    private static final int O_NOFOLLOW = Libc.X86 ? 0400000 : 0100000;
    private static final int O_PATH = 010000000;
    private static final int AT_REMOVEDIR = 0x200;
    private static final int RENAME_NOREPLACE = 1;
    private static final int RENAME_EXCHANGE = 2;

    private Directory(int fd, @Nullable Handle parent, Bytes name, boolean pathOnly) {
        super(fd, parent, name, pathOnly);
    }

    /** Opens a path that the user gave, following symbolic links. */
    public static Directory open(String path) {
        Bytes name = Bytes.of(path);
        long fd = openat(AT_FDCWD, name, O_DIRECTORY, 0);
        boolean unreadable = fd == -Errno.EACCES;
        fd = unreadable ? openat(AT_FDCWD, name, O_DIRECTORY | O_PATH, 0) : fd;
        if (fd < 0) {
            throw new SystemFailure("open the directory", path, (int) -fd);
        }
        return new Directory((int) fd, null, name, unreadable);
    }

    /** This directory through a descriptor of its own, wherever it has been moved. */
    public Directory reopen() {
        long fd = openat(fd(), Bytes.of("."), O_DIRECTORY | (isPathOnly() ? O_PATH : 0), 0);
        return new Directory((int) check(fd, "open the directory"), null, Bytes.of(path()), isPathOnly());
    }

    static long openat(int directory, Bytes name, int flags, int mode) {
        Scratch scratch = Scratch.get();
        return Syscall.OPENAT.call(scratch, directory, scratch.first(name), flags | O_CLOEXEC | O_NOCTTY, mode);
    }

    private long check(long result, String action, Bytes name) {
        if (result < 0) {
            throw new SystemFailure(action, pathOf(name), (int) -result);
        }
        return result;
    }

    private static boolean isGone(long result) {
        return result == -Errno.ENOENT || result == -Errno.ENOTDIR || result == -Errno.ELOOP || result == -Errno.ENXIO;
    }

    /**
     * Whether this lies on FAT or exFAT. A FUSE mount counts as FAT if it refuses a name that is not Unicode and has no
     * xattrs; neither test needs a write.
     */
    public boolean isOnFat() {
        return switch (fileSystem().type()) {
            case 0x4d44, 0x2011bab0 -> true;
            case 0x65735546 ->
                new StatProbe().run(fd(), Bytes.of(new byte[] {(byte) 0xff}), StatProbe.NO_FOLLOW) == -Errno.EILSEQ
                        && Syscall.FLISTXATTR.call(fd(), 0, 0) == -Errno.EOPNOTSUPP;
            default -> false;
        };
    }

    /** Null if the name does not exist, or is one that this file system cannot hold. */
    public @Nullable Stat stat(Bytes name) {
        StatProbe probe = new StatProbe();
        long result = probe.run(fd(), name, StatProbe.NO_FOLLOW);
        if (result == -Errno.ENOENT || result == -Errno.EILSEQ || result == -Errno.ENAMETOOLONG) {
            return null;
        }
        check(result, "examine", name);
        return probe.toStat();
    }

    /** The names in this directory, sorted. */
    public List<Bytes> list() {
        check(isPathOnly() ? -Errno.EACCES : Syscall.LSEEK.call(fd(), 0, 0), "read the directory");
        Scratch scratch = Scratch.get();
        Set<Bytes> names = new TreeSet<>();
        while (true) {
            long result = Syscall.GETDENTS.call(fd(), scratch.address(Scratch.DATA), Scratch.DATA_LIMIT);
            // ENOENT: the directory was removed while open.
            long end = Scratch.DATA + check(result == -Errno.ENOENT ? 0 : result, "read the directory");
            if (end == Scratch.DATA) {
                return new ArrayList<>(names);
            }
            for (int at = Scratch.DATA; at < end; at += scratch.memory().getShort(at + 16) & 0xffff) {
                Bytes name = scratch.string(at + 19);
                if (name.length() > 2 || name.at(0) != '.' || name.at(name.length() - 1) != '.') {
                    names.add(name);
                }
            }
        }
    }

    /** Null if the name is missing or no directory. One that may not be listed is still opened. */
    public @Nullable Directory openDirectory(Bytes name) {
        long fd = openat(fd(), name, O_DIRECTORY | O_NOFOLLOW, 0);
        boolean unreadable = fd == -Errno.EACCES;
        fd = unreadable ? openat(fd(), name, O_DIRECTORY | O_NOFOLLOW | O_PATH, 0) : fd;
        return isGone(fd) ? null : new Directory((int) check(fd, "open the directory", name), this, name, unreadable);
    }

    /** Opens for reading, never waiting for a FIFO. Null if the name is missing or a link; the caller checks the type. */
    public @Nullable OpenFile openFile(Bytes name) {
        long fd = openat(fd(), name, O_NOFOLLOW | O_NONBLOCK, 0);
        return isGone(fd) ? null : new OpenFile((int) check(fd, "read", name), this, name);
    }

    /** Opens an entry for its metadata, without waking a device. Null if it is missing; the caller checks the type. */
    public @Nullable Handle openEntry(Bytes name, Kind expected) {
        if (expected == Kind.FILE || expected == Kind.DIRECTORY) {
            long fd = openat(fd(), name, O_NOFOLLOW | O_NONBLOCK, 0);
            if (fd >= 0) {
                return new OpenFile((int) fd, this, name);
            }
        }
        long fd = openat(fd(), name, O_NOFOLLOW | O_PATH, 0);
        return fd == -Errno.ENOENT ? null : new Handle((int) check(fd, "open", name), this, name, true);
    }

    /** Creates a file that only its owner can read; fails if the name exists. */
    public OpenFile createFile(Bytes name) {
        return new OpenFile(
                (int) check(openat(fd(), name, O_RDWR | O_CREAT | O_EXCL, 0600), "create", name), this, name);
    }

    public OpenFile openForWriting(Bytes name) {
        return new OpenFile(
                (int) check(openat(fd(), name, O_WRONLY | O_NOFOLLOW | O_NONBLOCK, 0), "write", name), this, name);
    }

    /** Null if the name is missing or no link. */
    public @Nullable Bytes readLink(Bytes name) {
        Scratch scratch = Scratch.get();
        long length = Syscall.READLINKAT.call(
                scratch, fd(), scratch.first(name), scratch.address(Scratch.DATA), Scratch.DATA_LIMIT);
        return length == -Errno.ENOENT || length == -Errno.EINVAL
                ? null
                : scratch.bytes(Scratch.DATA, (int) check(length, "read the link", name));
    }

    /** False if the name exists. */
    public boolean makeDirectory(Bytes name, int mode) {
        long result = Syscall.MKDIRAT.call(fd(), Scratch.get().first(name), mode);
        return result != -Errno.EEXIST && check(result, "create the directory", name) == 0;
    }

    public void makeSymlink(Bytes name, Bytes target) {
        Scratch scratch = Scratch.get();
        check(Syscall.SYMLINKAT.call(scratch.first(target), fd(), scratch.second(name)), "create the link", name);
    }

    /** Creates a device or FIFO that only its owner can use. */
    public void makeNode(Bytes name, Kind kind, int major, int minor) {
        Scratch scratch = Scratch.get();

        long device = deviceNumber(major, minor);
        long result = Syscall.MKNODAT.call(scratch, fd(), scratch.first(name), kind.typeBits() | 0600, device);
        check(result, "create the device or FIFO", name);
    }

    /** A major and a minor number as one {@code dev_t}. */
    public static long deviceNumber(int major, int minor) {
        return (minor & 0xffL) | ((major & 0xfffL) << 8) | ((minor & 0xfff00L) << 12);
    }

    /** Gives the file {@code name} a further name. */
    public void link(Bytes name, Directory to, Bytes newName) {
        Scratch scratch = Scratch.get();
        check(
                Syscall.LINKAT.call(scratch, fd(), scratch.first(name), to.fd(), scratch.second(newName), 0, 0),
                "link to",
                name);
    }

    /** Renames within this directory, replacing what is there. */
    public void rename(Bytes name, Bytes newName) {
        check(renameat(name, this, newName, 0), "replace", newName);
    }

    /** Renames within this directory; false if the new name exists. */
    public boolean renameIfAbsent(Bytes name, Bytes newName) {
        return moveIfAbsent(name, this, newName);
    }

    /** Renames into another directory of the same file system; false if the new name exists. */
    public boolean moveIfAbsent(Bytes name, Directory to, Bytes newName) {
        long result = renameat(name, to, newName, RENAME_NOREPLACE);
        if (result == -Errno.EINVAL) {
            // NFS and some FUSE file systems lack the flag.
            result = to.stat(newName) == null ? renameat(name, to, newName, 0) : -Errno.EEXIST;
        }
        return result != -Errno.EEXIST && to.check(result, "create", newName) == 0;
    }

    /** Swaps two names of this directory in one step; false if the file system cannot do that. */
    public boolean exchange(Bytes name, Bytes other) {
        long result = renameat(name, this, other, RENAME_EXCHANGE);
        return result != -Errno.EINVAL && check(result, "replace", other) == 0;
    }

    private long renameat(Bytes name, Directory to, Bytes newName, int flags) {
        Scratch scratch = Scratch.get();
        return Syscall.RENAMEAT2.call(scratch, fd(), scratch.first(name), to.fd(), scratch.second(newName), flags, 0);
    }

    /** Removes anything but a directory; false if the name is missing. */
    public boolean remove(Bytes name) {
        long result = Syscall.UNLINKAT.call(fd(), Scratch.get().first(name), 0);
        return result != -Errno.ENOENT && check(result, "remove", name) == 0;
    }

    /** False if the directory stays because it is not empty or is a mount point. */
    public boolean removeDirectory(Bytes name) {
        long result = Syscall.UNLINKAT.call(fd(), Scratch.get().first(name), AT_REMOVEDIR);
        if (result == -Errno.ENOTEMPTY || result == -Errno.EEXIST || result == -Errno.EBUSY) {
            return false;
        }
        return result == -Errno.ENOENT || check(result, "remove", name) == 0;
    }
}
