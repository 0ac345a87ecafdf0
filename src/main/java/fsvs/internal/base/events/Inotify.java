package fsvs.internal.base.events;

import fsvs.posix.Directory;
import fsvs.posix.Scratch;
import fsvs.posix.Syscall;
import fsvs.tree.Bytes;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;

/** Watches through inotify. A key is the number of a watch. */
final class Inotify extends FileEventQueue {
    private static final int HEADER = 16;
    private static final int DONT_FOLLOW = 0x2000000;

    Inotify() {
        super(Syscall.INOTIFY_INIT1.call(CLOSE_ON_EXEC | NON_BLOCKING, 0, 0), "inotify");
    }

    @Override
    public Bytes watch(Directory directory) {
        return watch(directory, Bytes.of("."));
    }

    /** One mask serves both kinds, since a directory may have taken the file's name. */
    @Override
    public Bytes watch(Directory parent, Bytes name) {
        Scratch scratch = Scratch.get();
        int mask = FileEvent.IN_A_DIRECTORY | FileEvent.ITSELF_DELETED_OR_MOVED | DONT_FOLLOW;
        long watch = Syscall.INOTIFY_ADD_WATCH.call(fd(), scratch.first(pathThrough(parent, name)), mask);
        scratch.memory().putInt(Scratch.STRUCT, (int) Syscall.check(watch, "watch", parent.path()));
        return scratch.bytes(Scratch.STRUCT, Integer.BYTES);
    }

    @Override
    public void forget(Bytes key) {
        if (key.length() == Integer.BYTES) {
            ByteBuffer watch = ByteBuffer.wrap(key.toArray()).order(ByteOrder.nativeOrder());
            Syscall.INOTIFY_RM_WATCH.call(fd(), watch.getInt(), 0);
        }
    }

    @Override
    public boolean seesNewLinks(long device) {
        return false;
    }

    @Override
    public OptionalLong inodeOf(Bytes key) {
        return OptionalLong.empty();
    }

    @Override
    void deliver(Scratch scratch, int end, Consumer<List<FileEvent>> receiver) {
        List<FileEvent> events = new ArrayList<>();
        ByteBuffer memory = scratch.memory();
        for (int at = Scratch.DATA; at < end; at += HEADER + memory.getInt(at + 12)) {
            Bytes key = scratch.bytes(at, Integer.BYTES);
            boolean named = memory.getInt(at + 12) > 0;
            Bytes name = named ? scratch.string(at + HEADER) : Bytes.EMPTY;
            events.add(new FileEvent(memory.getInt(at + 4), key, name, named ? Bytes.EMPTY : key, 0, false));
        }
        receiver.accept(events);
    }
}
