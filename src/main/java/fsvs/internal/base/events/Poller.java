package fsvs.internal.base.events;

import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.posix.Scratch;
import fsvs.posix.Syscall;
import fsvs.tree.Failure;
import java.nio.ByteBuffer;
import java.util.List;

/** Waits for descriptors, for a change of the mounts, for a time, or for another thread to ring. */
public final class Poller extends Pollable {
    private static final int READABLE = 1;
    private static final int URGENT = 2;
    private static final int ENTRY = 8;
    private static final long BILLION = 1_000_000_000;

    private final OpenFile mounts;
    private boolean mountsChanged;

    private Poller(OpenFile mounts) {
        super(Syscall.check(Syscall.EVENTFD2.call(0, CLOSE_ON_EXEC | NON_BLOCKING, 0), "create", "an eventfd"));
        this.mounts = mounts;
    }

    public static Poller open() {
        OpenFile mounts = HostFiles.open("/proc/self/mountinfo");
        if (mounts == null) {
            throw new Failure("Watching needs /proc, which is not mounted.");
        }
        return new Poller(mounts);
    }

    /**
     * Asks that the calling thread be run at once when it wakes, even on a busy machine: with a high priority and, from
     * Linux 6.12 on, short turns. Threads and programs that it starts get neither. A refusal changes nothing.
     */
    public static void wakePromptly() {
        int size = 48;
        int resetOnFork = 1;
        int nice = -15;
        int turnNanos = 100_000;
        Scratch scratch = Scratch.get();
        scratch.memory()
                .put(Scratch.STRUCT, new byte[size])
                .putInt(Scratch.STRUCT, size)
                .putLong(Scratch.STRUCT + 8, resetOnFork)
                .putInt(Scratch.STRUCT + 16, nice)
                .putLong(Scratch.STRUCT + 24, turnNanos);
        Syscall.SCHED_SETATTR.call(0, scratch.address(Scratch.STRUCT), 0);
    }

    /** Ends the present or the next wait. Any thread may call it. */
    public synchronized void ring() {
        Scratch scratch = Scratch.get();
        scratch.memory().putLong(Scratch.STRUCT, 1);
        Syscall.WRITE.call(fd(), scratch.address(Scratch.STRUCT), Long.BYTES);
    }

    /**
     * Returns a bit for each source that has something to read, the lowest for the first.
     *
     * @param nanos {@link Long#MAX_VALUE} for no limit
     */
    public int await(List<Pollable> sources, long nanos) {
        Scratch scratch = Scratch.get();
        ByteBuffer memory = scratch.memory();
        int count = sources.size();
        int bell = Scratch.DATA + count * ENTRY;
        for (int i = 0; i < count; i++) {
            memory.putInt(Scratch.DATA + i * ENTRY, sources.get(i).fd()).putInt(Scratch.DATA + i * ENTRY + 4, READABLE);
        }
        memory.putInt(bell, fd()).putInt(bell + 4, READABLE);
        memory.putInt(bell + ENTRY, Syscall.descriptorOf(mounts)).putInt(bell + ENTRY + 4, URGENT);
        memory.putLong(Scratch.STRUCT, Math.max(0, nanos) / BILLION)
                .putLong(Scratch.STRUCT + 8, Math.max(0, nanos) % BILLION);
        long limit = nanos == Long.MAX_VALUE ? 0 : scratch.address(Scratch.STRUCT);
        Syscall.check(
                Syscall.POLL.call(scratch, scratch.address(Scratch.DATA), count + 2L, limit, 0), "wait for", "events");
        int ready = 0;
        for (int i = 0; i < count; i++) {
            ready |= memory.getShort(Scratch.DATA + i * ENTRY + 6) == 0 ? 0 : 1 << i;
        }
        mountsChanged |= memory.getShort(bell + ENTRY + 6) != 0;
        if (memory.getShort(bell + 6) != 0) {
            Syscall.READ.call(fd(), scratch.address(Scratch.STRUCT), Long.BYTES);
        }
        return ready;
    }

    /** Whether a wait has shown a mount or unmount, anywhere, since this was last asked. */
    public boolean takeMountChange() {
        boolean changed = mountsChanged;
        mountsChanged = false;
        return changed;
    }

    @Override
    public synchronized void close() {
        mounts.close();
        super.close();
    }
}
