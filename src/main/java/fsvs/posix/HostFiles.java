package fsvs.posix;

import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Whole-file operations on the program's own files and on paths that the user gave. Symbolic links are followed. */
public final class HostFiles {
    /** The most that {@link #read} takes, in bytes. */
    public static final int READ_LIMIT = 64 << 20;

    private HostFiles() {}

    /** Null if the path does not exist or cannot be reached. */
    public static @Nullable Stat stat(String path) {
        StatProbe probe = new StatProbe();
        return probe.run(Handle.AT_FDCWD, Bytes.of(path), 0) == 0 ? probe.toStat() : null;
    }

    public static boolean exists(String path) {
        return stat(path) != null;
    }

    public static boolean isDirectory(String path) {
        Stat stat = stat(path);
        return stat != null && stat.isDirectory();
    }

    /** Whether this user can write into a directory, or could create it. */
    public static boolean isWritable(String directory) {
        int writeAndSearch = 3;
        long result = Syscall.FACCESSAT.call(Handle.AT_FDCWD, Scratch.get().first(Bytes.of(directory)), writeAndSearch);
        return (result == -Errno.ENOENT && !directory.equals("/"))
                ? isWritable(HostPaths.parent(directory))
                : result == 0;
    }

    /** Opens for reading; null if the file does not exist. */
    public static @Nullable OpenFile open(String path) {
        long fd = Directory.openat(Handle.AT_FDCWD, Bytes.of(path), 0, 0);
        return fd == -Errno.ENOENT || fd == -Errno.ENOTDIR ? null : opened(fd, "read", path);
    }

    /** Opens for reading and writing, creating a private file if there is none. */
    public static OpenFile openOrCreate(String path) {
        return opened(
                Directory.openat(Handle.AT_FDCWD, Bytes.of(path), Directory.O_RDWR | Directory.O_CREAT, 0600),
                "write",
                path);
    }

    private static OpenFile opened(long fd, String action, String path) {
        if (fd < 0) {
            throw new SystemFailure(action, path, (int) -fd);
        }
        return new OpenFile((int) fd, null, Bytes.of(path));
    }

    /** The content of a file of at most {@link #READ_LIMIT} bytes; null if it does not exist. */
    public static byte @Nullable [] read(String path) {
        try (OpenFile file = open(path)) {
            return file == null ? null : readAll(file);
        }
    }

    /** The rest of an open file or stream, of at most {@link #READ_LIMIT} bytes. */
    public static byte[] readAll(OpenFile file) {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        // The buffer starts small, since most files are small and a log reads thousands.
        byte[] buffer = new byte[512];
        for (int count = file.read(buffer, 0, buffer.length); count > 0; count = file.read(buffer, 0, buffer.length)) {
            all.write(buffer, 0, count);
            buffer = count == buffer.length && count < 16384 ? new byte[16384] : buffer;
            if (all.size() > READ_LIMIT) {
                throw new Failure(
                        "\"" + file.path() + "\" is larger than the limit of " + (READ_LIMIT >> 20) + " MiB.");
            }
        }
        return all.toByteArray();
    }

    /** The names in a directory, sorted; none if it does not exist. */
    public static List<String> list(String path) {
        if (!isDirectory(path)) {
            return List.of();
        }
        try (Directory directory = Directory.open(path)) {
            return directory.list().stream().map(Bytes::toString).toList();
        }
    }

    /** Creates an absolute directory, durably. Missing parents get {@code parentMode}. */
    public static void makeDirectories(String path, int mode, int parentMode) {
        if (!isDirectory(path)) {
            makeDirectories(HostPaths.parent(path), parentMode, parentMode);
            try (Directory parent = Directory.open(HostPaths.parent(path))) {
                if (parent.makeDirectory(Bytes.of(HostPaths.name(path)), mode) && parent.canSync()) {
                    parent.sync();
                }
            }
        }
    }

    /** Replaces a file atomically and durably. */
    public static void replace(String path, int mode, byte[] content) {
        replace(path, mode, true, file -> file.writeAt(0, content, 0, content.length));
    }

    /**
     * Replaces a file atomically with what {@code writer} writes. The temporary name is fixed, so the next attempt
     * clears what a crash left; the caller keeps other writers away.
     */
    public static void replace(String path, int mode, boolean durable, Consumer<OpenFile> writer) {
        Bytes name = Bytes.of(HostPaths.name(path));
        try (Directory parent = Directory.open(HostPaths.parent(HostPaths.absolute(path)))) {
            Temporary temporary = new Temporary(
                    parent, TemporaryNames.of(Md5.of(name.toArray()).high(), 0), name);
            temporary.remove();
            try {
                try (OpenFile file = temporary.createFile()) {
                    writer.accept(file);
                    file.chmod(mode);
                    if (durable) {
                        file.sync();
                    }
                }
                parent.rename(temporary.name(), name);
            } catch (RuntimeException e) {
                temporary.remove();
                throw e;
            }
            if (durable) {
                parent.sync();
            }
        }
    }

    /** Removes a file if it exists; true if it did. */
    public static boolean remove(String path) {
        if (!exists(path)) {
            return false;
        }
        try (Directory parent = Directory.open(HostPaths.parent(path))) {
            return parent.remove(Bytes.of(HostPaths.name(path)));
        }
    }

    /** Removes one of the program's own directories with all that it holds, following no link inside. */
    public static void removeTree(String path) {
        try (Directory parent = Directory.open(HostPaths.parent(path))) {
            removeTree(parent, Bytes.of(HostPaths.name(path)));
        }
    }

    private static void removeTree(Directory parent, Bytes name) {
        try (Directory directory = parent.openDirectory(name)) {
            if (directory == null) {
                parent.remove(name);
                return;
            }
            for (Bytes child : directory.list()) {
                removeTree(directory, child);
            }
        }
        parent.removeDirectory(name);
    }

    /** Makes a file's content, or a directory's names, durable. */
    public static void sync(String path) {
        try (OpenFile file = opened(Directory.openat(Handle.AT_FDCWD, Bytes.of(path), 0, 0), "sync", path)) {
            file.sync();
        }
    }
}
