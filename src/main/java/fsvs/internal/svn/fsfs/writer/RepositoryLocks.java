package fsvs.internal.svn.fsfs.writer;

import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * Takes a repository's lock files. Subversion locks them with {@code flock} or with {@code fcntl}, as its APR library was
 * built, and SVNKit with {@code fcntl}. The two kinds do not see each other, so both are held.
 *
 * @param patience how long to wait for another writer; zero for ever
 */
public record RepositoryLocks(RepositoryFolder folder, Duration patience, Monitor monitor) {
    private static final long POLL_NANOS = 2_000_000;
    private static final Duration WORTH_SAYING = Duration.ofSeconds(10);

    /** The lock that a new revision needs. Closing the file releases it. */
    OpenFile forWriting() {
        return take("write-lock");
    }

    /** The lock on the counter of transactions. */
    OpenFile forTransactionKey() {
        return folder.hasGlobalIds() ? forWriting() : take("txn-current-lock");
    }

    private OpenFile take(String name) {
        boolean missing = !HostFiles.exists(folder.db(name));
        OpenFile file = HostFiles.openOrCreate(folder.db(name));
        try {
            if (missing) {
                file.chmod(folder.modeOf(folder.db("current")));
            }
            await(() -> file.tryLock() && file.tryRecordLock());
            return file;
        } catch (RuntimeException e) {
            file.close();
            throw e;
        }
    }

    private void await(BooleanSupplier taken) {
        long start = System.nanoTime();
        boolean said = false;
        while (!taken.getAsBoolean()) {
            long waited = System.nanoTime() - start;
            if (!patience.isZero() && waited > patience.toNanos()) {
                throw new Failure("Another program, such as \"svnadmin freeze\", has held the lock of \""
                        + folder.root() + "\" for " + patience.toSeconds()
                        + " s (option server_timeout). Nothing was committed.");
            }
            if (!said && waited > WORTH_SAYING.toNanos()) {
                monitor.note("Waiting for another program to unlock \"" + folder.root() + "\".");
                said = true;
            }
            monitor.advance(0, 0);
            LockSupport.parkNanos(POLL_NANOS);
        }
    }
}
