package fsvs.repository;

import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.Stat;
import fsvs.spool.Lock;
import fsvs.tree.Monitor;
import java.time.Duration;
import java.util.List;

/**
 * A locked file that says "this transaction's process is alive". The kernel drops the lock when the process dies, so
 * the next commit can tell an abandoned transaction of ours from anyone's running one, and remove it.
 */
final class TransactionClaim implements AutoCloseable {
    private static final String SUFFIX = ".fsvs-claim";

    private final String db;
    private final String key;
    private final Lock lock;

    /** The caller holds the repository's lock on transaction keys. */
    TransactionClaim(String db, String key) {
        this.db = db;
        this.key = key;
        this.lock = Lock.take(file(db, key), "commit", Duration.ZERO, Monitor.SILENT);
    }

    private static String file(String db, String key) {
        return db + "/transactions/" + key + SUFFIX;
    }

    /** The caller holds the repository's lock on transaction keys. */
    static void clearAbandoned(String db) {
        for (String name : HostFiles.list(db + "/transactions")) {
            Stat stat = name.endsWith(SUFFIX) ? HostFiles.stat(db + "/transactions/" + name) : null;
            if (stat != null && stat.uid() == Host.uid()) {
                String key = name.substring(0, name.length() - SUFFIX.length());
                try (Lock abandoned = Lock.tryTake(file(db, key), "commit")) {
                    if (abandoned != null) {
                        clear(db, key);
                    }
                }
            }
        }
    }

    private static void clear(String db, String key) {
        for (String folder : List.of(db + "/txn-protorevs", db + "/transactions")) {
            for (String name : HostFiles.list(folder)) {
                // A transaction is named BASE-KEY.
                if (name.contains("-" + key + ".")) {
                    HostFiles.removeTree(folder + "/" + name);
                }
            }
        }
        HostFiles.remove(file(db, key));
    }

    @Override
    public void close() {
        try (lock) {
            clear(db, key);
        }
    }
}
