package fsvs.internal.base.events;

import fsvs.tree.Bytes;

/**
 * What the kernel reports of a change. It may have merged several of one process, and then their order is lost.
 *
 * @param mask the bits that fanotify and inotify share
 * @param directory the key of the directory in which it happened; empty if none is reported
 * @param name in that directory; empty for the directory itself
 * @param file the key of the file that it happened to; empty if none is reported
 * @param pid of the process that did it; 0 if that is not known
 * @param wasAlive whether that process still had its number when this was read
 */
public record FileEvent(int mask, Bytes directory, Bytes name, Bytes file, int pid, boolean wasAlive) {
    static final int MODIFIED = 0x2;
    static final int ATTRIBUTES = 0x4;

    /** This is the only event that hints at a write through a memory mapping. */
    static final int CLOSED_AFTER_WRITING = 0x8;

    private static final int MOVED_FROM = 0x40;
    private static final int MOVED_TO = 0x80;
    static final int MOVED_FROM_OR_TO = MOVED_FROM | MOVED_TO;
    static final int CREATED_OR_DELETED = 0x100 | 0x200;
    static final int ITSELF_DELETED_OR_MOVED = 0x400 | 0x800;
    static final int OVERFLOW = 0x4000;
    static final int ON_DIRECTORY = 0x40000000;

    static final int OF_A_FILE = MODIFIED | ATTRIBUTES | CLOSED_AFTER_WRITING;
    static final int IN_A_DIRECTORY = OF_A_FILE | MOVED_FROM_OR_TO | CREATED_OR_DELETED;

    /** Whether it stands for events that were dropped. */
    public boolean isOverflow() {
        return (mask & OVERFLOW) != 0;
    }

    public boolean cameOrWent() {
        return (mask & (MOVED_FROM_OR_TO | CREATED_OR_DELETED)) != 0;
    }

    public boolean isMove() {
        return (mask & MOVED_FROM_OR_TO) != 0;
    }

    public boolean beginsARename() {
        return (mask & MOVED_FROM) != 0;
    }

    /** Whether this is the second half of the rename that the event just before it began. */
    public boolean ends(FileEvent before) {
        return (mask & MOVED_TO) != 0
                && before.beginsARename()
                && pid == before.pid
                && isOfADirectory() == before.isOfADirectory();
    }

    public boolean isOfADirectory() {
        return (mask & ON_DIRECTORY) != 0;
    }

    /** Whether what was watched has left its place. Its parent reports that too, if that is watched. */
    public boolean isDeparture() {
        return (mask & ITSELF_DELETED_OR_MOVED) != 0;
    }

    /** False where a file was only closed, perhaps unchanged. */
    public boolean provesAWrite() {
        return (mask & IN_A_DIRECTORY & ~CLOSED_AFTER_WRITING) != 0;
    }
}
