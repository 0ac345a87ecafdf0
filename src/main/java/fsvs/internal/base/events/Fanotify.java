package fsvs.internal.base.events;

import static java.util.Objects.requireNonNull;

import fsvs.posix.Directory;
import fsvs.posix.Errno;
import fsvs.posix.Handle;
import fsvs.posix.HostFiles;
import fsvs.posix.Scratch;
import fsvs.posix.Stat;
import fsvs.posix.Syscall;
import fsvs.tree.Bytes;
import fsvs.tree.Kind;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Consumer;

/**
 * Marks whole file systems, so that nothing in a new directory is missed. Where that is refused, as on a subvolume of
 * btrfs or on overlayfs, it marks each entry. A key is a file system's id followed by a {@code struct file_handle}.
 */
final class Fanotify extends FileEventQueue {
    /** Close on exec, do not block, any number of marks; report the file, its directory and its name. */
    private static final int FLAGS = 0x1 | 0x2 | 0x20 | 0x200 | 0x400 | 0x800;

    private static final int REPORT_PIDFD = 0x80;
    private static final int MARK_ENTRY = 0x1 | 0x4;
    private static final int MARK_FILE_SYSTEM = MARK_ENTRY | 0x100;
    private static final int ON_CHILDREN = 0x8000000;

    private static final int INFO_FILE = 1;
    private static final int INFO_DIRECTORY_AND_NAME = 2;
    private static final int INFO_PIDFD = 4;

    private static final int ID_BYTES = 8;
    private static final int HANDLE_HEADER = 8;
    private static final int HANDLE_LIMIT = 128;
    private static final int HANDLE_ONLY_TO_COMPARE = 0x200;
    private static final int PATH_ONLY = 010000000;
    private static final int EMPTY_PATH = 0x1000;
    private static final Bytes ITSELF = Bytes.of(".");

    /** For each device that was met, whether it is marked as a whole. */
    private final Map<Long, Boolean> devices = new HashMap<>();

    /** By id, a directory on each marked file system. To hold it open would prevent an unmount. */
    private final Map<Bytes, String> directoriesById = new HashMap<>();

    private final boolean wholeFileSystems;

    Fanotify(boolean wholeFileSystems) {
        super(group(), "fanotify");
        this.wholeFileSystems = wholeFileSystems;
    }

    /** Before Linux 5.15 there are no pidfds, and an event's process is taken to have kept its number until it is read. */
    private static long group() {
        long fd = Syscall.FANOTIFY_INIT.call(FLAGS | REPORT_PIDFD, CLOSE_ON_EXEC, 0);
        return fd == -Errno.EINVAL ? Syscall.FANOTIFY_INIT.call(FLAGS, CLOSE_ON_EXEC, 0) : fd;
    }

    @Override
    public Bytes watch(Directory directory) {
        int mask = FileEvent.IN_A_DIRECTORY | FileEvent.ON_DIRECTORY;
        long device = directory.stat().device();
        boolean first = !devices.containsKey(device);
        if (first) {
            devices.put(device, wholeFileSystems && mark(MARK_FILE_SYSTEM, mask, directory, ITSELF) == 0);
        }
        if (first || !seesNewLinks(device)) {
            Syscall.check(
                    mark(MARK_ENTRY, mask | ON_CHILDREN | FileEvent.ITSELF_DELETED_OR_MOVED, directory, ITSELF),
                    "watch",
                    directory.path());
        }
        Bytes key = keyOf(directory);
        if (first && seesNewLinks(device)) {
            directoriesById.put(idIn(key), directory.path());
        }
        return key;
    }

    @Override
    public Bytes watch(Directory parent, Bytes name) {
        // Asking for a link gives an O_PATH descriptor, which does not open a device.
        try (Handle file = parent.openEntry(name, Kind.SYMLINK)) {
            Syscall.check(file == null ? -Errno.ENOENT : 0, "watch", parent.path());
            if (!seesNewLinks(requireNonNull(file).stat().device())) {
                Syscall.check(mark(MARK_ENTRY, FileEvent.OF_A_FILE, parent, name), "watch", file.path());
            }
            return keyOf(file);
        }
    }

    private long mark(int flags, int mask, Directory parent, Bytes name) {
        Scratch scratch = Scratch.get();
        return Syscall.FANOTIFY_MARK.call(
                scratch, fd(), flags, mask, Syscall.descriptorOf(parent), scratch.first(name), 0);
    }

    private static Bytes keyOf(Handle entry) {
        Scratch scratch = Scratch.get();
        int fd = Syscall.descriptorOf(entry);
        // The id stays where statfs puts it, and the handle overwrites what follows.
        int id = Scratch.STRUCT + 56;
        int handle = id + ID_BYTES;
        Syscall.check(Syscall.FSTATFS.call(fd, scratch.address(Scratch.STRUCT), 0), "watch", entry.path());
        long result = -Errno.EINVAL;
        for (int flags : new int[] {EMPTY_PATH | HANDLE_ONLY_TO_COMPARE, EMPTY_PATH}) {
            if (result == -Errno.EINVAL) {
                scratch.memory().putInt(handle, HANDLE_LIMIT);
                long empty = scratch.first(Bytes.EMPTY);
                long mountId = scratch.address(Scratch.STRUCT);
                result = Syscall.NAME_TO_HANDLE_AT.call(scratch, fd, empty, scratch.address(handle), mountId, flags, 0);
            }
        }
        Syscall.check(result, "watch", entry.path());
        return keyAt(scratch, id);
    }

    private static Bytes keyAt(Scratch scratch, int offset) {
        return scratch.bytes(offset, ID_BYTES + HANDLE_HEADER + scratch.memory().getInt(offset + ID_BYTES));
    }

    private static Bytes idIn(Bytes key) {
        return Bytes.of(key.toArray(), 0, ID_BYTES);
    }

    /** Does nothing, since a mark ends with its inode. */
    @Override
    public void forget(Bytes key) {}

    @Override
    public boolean seesNewLinks(long device) {
        return devices.getOrDefault(device, false);
    }

    @Override
    public OptionalLong inodeOf(Bytes key) {
        String onDevice = directoriesById.get(idIn(key));
        if (onDevice == null) {
            return OptionalLong.empty();
        }
        try (Directory directory = Directory.open(onDevice)) {
            Scratch scratch = Scratch.get();
            scratch.memory().put(Scratch.STRUCT, key.toArray());
            long fd = Syscall.OPEN_BY_HANDLE_AT.call(
                    Syscall.descriptorOf(directory),
                    scratch.address(Scratch.STRUCT + ID_BYTES),
                    PATH_ONLY | CLOSE_ON_EXEC);
            // ext4 answers ENOMEM while the inode's number is being given to a new file.
            if (fd == -Errno.ESTALE || fd == -Errno.ENOENT || fd == -Errno.ENOMEM) {
                return OptionalLong.empty();
            }
            Stat stat = HostFiles.stat("/proc/self/fd/" + Syscall.check(fd, "find a linked file in", onDevice));
            Syscall.CLOSE.call(fd, 0, 0);
            return stat == null || stat.links() == 0 ? OptionalLong.empty() : OptionalLong.of(stat.inode());
        }
    }

    @Override
    void deliver(Scratch scratch, int end, Consumer<List<FileEvent>> receiver) {
        List<FileEvent> events = new ArrayList<>();
        List<Integer> pidfds = new ArrayList<>();
        for (int at = Scratch.DATA; at < end; at += scratch.memory().getInt(at)) {
            events.add(eventAt(scratch, at, pidfds));
        }
        try {
            receiver.accept(events);
        } finally {
            // The descriptors are closed only now, so that the writers can be looked up before they end.
            for (int pidfd : pidfds) {
                Syscall.CLOSE.call(pidfd, 0, 0);
            }
        }
    }

    private static FileEvent eventAt(Scratch scratch, int start, List<Integer> pidfds) {
        ByteBuffer memory = scratch.memory();
        Bytes directory = Bytes.EMPTY;
        Bytes name = Bytes.EMPTY;
        Bytes file = Bytes.EMPTY;
        boolean alive = true;
        for (int at = start + memory.getChar(start + 6);
                at < start + memory.getInt(start);
                at += memory.getChar(at + 2)) {
            switch (memory.get(at)) {
                case INFO_FILE -> file = keyAt(scratch, at + 4);
                case INFO_DIRECTORY_AND_NAME -> {
                    directory = keyAt(scratch, at + 4);
                    name = scratch.string(at + 4 + directory.length());
                }
                case INFO_PIDFD -> {
                    alive = memory.getInt(at + 4) >= 0;
                    if (alive) {
                        pidfds.add(memory.getInt(at + 4));
                    }
                }
                default -> {}
            }
        }
        int mask = (int) memory.getLong(start + 8);
        int pid = memory.getInt(start + 20);
        return new FileEvent(mask, directory, name.equals(ITSELF) ? Bytes.EMPTY : name, file, pid, alive);
    }
}
