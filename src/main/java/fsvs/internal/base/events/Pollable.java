package fsvs.internal.base.events;

import fsvs.posix.Directory;
import fsvs.posix.Syscall;
import fsvs.tree.Bytes;

/** A descriptor that a {@link Poller} can wait for. */
public abstract sealed class Pollable implements AutoCloseable permits FileEventQueue, LocalSocket, Poller {
    static final int CLOSE_ON_EXEC = 02000000;
    static final int NON_BLOCKING = 04000;

    private volatile int fd;

    Pollable(long fd) {
        this.fd = (int) fd;
    }

    final int fd() {
        return fd;
    }

    /** A short path to a name in an open directory, however long its own is. */
    static Bytes pathThrough(Directory directory, Bytes name) {
        return Bytes.of("/proc/self/fd/" + Syscall.descriptorOf(directory) + "/" + name);
    }

    @Override
    public void close() {
        int open = fd;
        fd = -1;
        if (open >= 0) {
            Syscall.CLOSE.call(open, 0, 0);
        }
    }
}
