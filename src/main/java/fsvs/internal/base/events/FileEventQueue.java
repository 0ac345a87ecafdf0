package fsvs.internal.base.events;

import fsvs.posix.Directory;
import fsvs.posix.Errno;
import fsvs.posix.Scratch;
import fsvs.posix.Syscall;
import fsvs.tree.Bytes;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;

/**
 * The kernel's queue of changes. A change is in it before the call that made it returns. Directories and files are
 * known by keys, which stay theirs through a rename.
 */
public abstract sealed class FileEventQueue extends Pollable permits Fanotify, Inotify {
    /** Each event of a read may hold a descriptor. */
    private static final int READ_BYTES = 32 * 1024;

    private static final int LONGEST_EVENT = 1024;

    FileEventQueue(long fd, String name) {
        super(Syscall.check(fd, "use", name));
    }

    /** A fanotify queue, which names the writers. It needs root and Linux 5.9. */
    public static FileEventQueue fanotify() {
        return new Fanotify(true);
    }

    /** Like {@link #fanotify}, but it reports nothing from outside the directories that it is given. */
    public static FileEventQueue fanotifyOnDirectories() {
        return new Fanotify(false);
    }

    public static FileEventQueue inotify() {
        return new Inotify();
    }

    /** Has changes of a directory and of its entries reported, and returns its key. */
    public abstract Bytes watch(Directory directory);

    /** Has changes of a file reported under whichever name they are made, and returns its key. */
    public abstract Bytes watch(Directory parent, Bytes name);

    /** Ends a watch, where that saves anything. The key of another kind of notifier is passed over. */
    public abstract void forget(Bytes key);

    /** Whether a file on this device is reported when it gets another name, without a watch of its own. */
    public abstract boolean seesNewLinks(long device);

    /** For such a report, the inode's number; empty if the file is gone. */
    public abstract OptionalLong inodeOf(Bytes key);

    /** Hands on some events, of which there may be none. True if they were the last in the queue. */
    public final boolean read(Consumer<List<FileEvent>> receiver) {
        Scratch scratch = Scratch.get();
        long result = Syscall.READ.call(fd(), scratch.address(Scratch.DATA), READ_BYTES);
        int length = (int) Syscall.check(result == -Errno.EAGAIN ? 0 : result, "read", "the kernel's events");
        if (length > 0) {
            deliver(scratch, Scratch.DATA + length, receiver);
        }
        return length < READ_BYTES - LONGEST_EVENT;
    }

    /** Takes apart the events that lie from {@link Scratch#DATA} to {@code end}. */
    abstract void deliver(Scratch scratch, int end, Consumer<List<FileEvent>> receiver);
}
