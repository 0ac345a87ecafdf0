package fsvs.posix;

/**
 * System call numbers, for x86-64 and for the generic table that arm64 uses. It is internal, and public only for the
 * packages below this one.
 */
public enum Syscall {
    READ(0, 63),
    WRITE(1, 64),
    CLOSE(3, 57),
    POLL(271, 73),
    LSEEK(8, 62),
    MMAP(9, 222),
    MUNMAP(11, 215),
    IOCTL(16, 29),
    PREAD(17, 67),
    PWRITE(18, 68),
    GETPID(39, 172),
    SOCKET(41, 198),
    CONNECT(42, 203),
    SENDTO(44, 206),
    SHUTDOWN(48, 210),
    BIND(49, 200),
    LISTEN(50, 201),
    SETSOCKOPT(54, 208),
    GETSOCKOPT(55, 209),
    FCNTL(72, 25),
    FLOCK(73, 32),
    FSYNC(74, 82),
    FTRUNCATE(77, 46),
    GETCWD(79, 17),
    FCHMOD(91, 52),
    GETEUID(107, 175),
    GETEGID(108, 177),
    FSTATFS(138, 44),
    SETXATTR(188, 5),
    LSETXATTR(189, 6),
    FSETXATTR(190, 7),
    GETXATTR(191, 8),
    LGETXATTR(192, 9),
    FGETXATTR(193, 10),
    LISTXATTR(194, 11),
    LLISTXATTR(195, 12),
    FLISTXATTR(196, 13),
    REMOVEXATTR(197, 14),
    LREMOVEXATTR(198, 15),
    FREMOVEXATTR(199, 16),
    GETDENTS(217, 61),
    CLOCK_GETTIME(228, 113),
    EXIT_GROUP(231, 94),
    INOTIFY_ADD_WATCH(254, 27),
    INOTIFY_RM_WATCH(255, 28),
    OPENAT(257, 56),
    MKDIRAT(258, 34),
    MKNODAT(259, 33),
    FCHOWNAT(260, 54),
    UNLINKAT(263, 35),
    LINKAT(265, 37),
    SYMLINKAT(266, 36),
    READLINKAT(267, 78),
    FCHMODAT(268, 53),
    FACCESSAT(269, 48),
    UTIMENSAT(280, 88),
    FALLOCATE(285, 47),
    ACCEPT4(288, 242),
    EVENTFD2(290, 19),
    INOTIFY_INIT1(294, 26),
    FANOTIFY_INIT(300, 262),
    FANOTIFY_MARK(301, 263),
    NAME_TO_HANDLE_AT(303, 264),
    OPEN_BY_HANDLE_AT(304, 265),
    SYNCFS(306, 267),
    SCHED_SETATTR(314, 274),
    RENAMEAT2(316, 276),
    STATX(332, 291);

    private final long number;

    Syscall(int x86, int generic) {
        this.number = Libc.X86 ? x86 : generic;
    }

    /** Makes the call, again if a signal interrupts it, and returns its result or the negated errno. */
    public long call(Scratch scratch, long a, long b, long c, long d, long e, long f) {
        while (true) {
            long result = Libc.syscall(scratch, number, a, b, c, d, e, f);
            if (result != -1) {
                return result;
            }
            if (scratch.errno() != Errno.EINTR) {
                return -scratch.errno();
            }
        }
    }

    public long call(Scratch scratch, long a, long b, long c, long d) {
        return call(scratch, a, b, c, d, 0, 0);
    }

    public long call(long a, long b, long c) {
        return call(Scratch.get(), a, b, c, 0, 0, 0);
    }

    /** The argument that stands for an open entry. */
    public static int descriptorOf(Handle handle) {
        return handle.fd();
    }

    /** The result of a call, unless that has failed. */
    public static long check(long result, String action, String path) {
        if (result < 0) {
            throw new SystemFailure(action, path, (int) -result);
        }
        return result;
    }
}
