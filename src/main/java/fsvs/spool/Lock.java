package fsvs.spool;

import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** An exclusive lock on a file. The kernel releases it when its process ends, so it is never stale. */
public final class Lock implements AutoCloseable {
    private static final long POLL_NANOS = 25_000_000;

    private final OpenFile file;

    private Lock(OpenFile file) {
        this.file = file;
    }

    /** Takes the lock, waiting up to {@code patience}; the failure names the holder. */
    public static Lock take(String path, String purpose, Duration patience, Monitor monitor) {
        long start = System.nanoTime();
        while (true) {
            Lock lock = tryTake(path, purpose);
            if (lock != null) {
                return lock;
            }
            if (System.nanoTime() - start >= patience.toNanos()) {
                throw new Failure("The tree is locked by " + holderOf(path)
                        + ".\nTry again when it has ended, or wait longer with \"-o lock_timeout=SECONDS\".");
            }
            monitor.advance(0, 0);
            LockSupport.parkNanos(POLL_NANOS);
        }
    }

    /** The command and the process that took a lock last. */
    public static String holderOf(String path) {
        String holder = OsText.decode(Objects.requireNonNullElse(HostFiles.read(path), new byte[0]))
                .strip();
        return holder.isEmpty() ? "another process" : holder;
    }

    /** Null if another process holds the lock. */
    public static @Nullable Lock tryTake(String path, String purpose) {
        OpenFile file = HostFiles.openOrCreate(path);
        try {
            if (file.tryLock()) {
                byte[] holder = OsText.encode("\"fsvs " + purpose + "\", process " + Host.pid() + "\n");
                file.writeAt(0, holder, 0, holder.length);
                file.truncate(holder.length);
                return new Lock(file);
            }
        } catch (RuntimeException e) {
            file.close();
            throw e;
        }
        file.close();
        return null;
    }

    @Override
    public void close() {
        file.close();
    }
}
