package fsvs.internal.svn.fsfs.writer;

import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.posix.Stat;
import fsvs.spool.Lock;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/**
 * A transaction's key, with a locked file that says "its process is alive". The kernel drops the lock when the process
 * dies, so the next commit can tell an abandoned transaction of ours from anyone's running one, and remove it.
 *
 * <p>The file is named {@code KEY-MARK.fsvs-claim}, and goes before the commit is reported. So a revision whose commit id
 * has that mark was never acknowledged.
 */
final class TransactionClaim implements AutoCloseable {
    private static final String SUFFIX = ".fsvs-claim";

    private final RepositoryFolder folder;
    private final String name;
    private final Lock lock;

    private TransactionClaim(RepositoryFolder folder, String name) {
        this.folder = folder;
        this.name = name;
        this.lock = Lock.take(file(folder, name), "commit", Duration.ZERO, Monitor.SILENT);
    }

    static TransactionClaim take(RepositoryLocks locks, Bytes commitId) {
        RepositoryFolder folder = locks.folder();
        try (OpenFile _ = locks.forTransactionKey()) {
            clearAbandoned(folder);
            return new TransactionClaim(folder, nextKey(folder) + ending(commitId));
        }
    }

    private static String nextKey(RepositoryFolder folder) {
        if (folder.hasGlobalIds()) {
            return "x" + Long.toUnsignedString(ThreadLocalRandom.current().nextLong(), 36);
        }
        String key = RepositoryFolder.text(folder.db("txn-current")).strip();
        if (!key.matches("[0-9a-z]{1,12}")) {
            throw new Failure("\"" + folder.db("txn-current")
                    + "\" is damaged. Run \"svnadmin recover\", or write an unused number into it.");
        }
        folder.replaceLine("txn-current", Long.toString(Long.parseLong(key, 36) + 1, 36));
        return key;
    }

    private static String ending(Bytes commitId) {
        return "-" + Md5.of(commitId.toArray()) + SUFFIX;
    }

    private static String file(RepositoryFolder folder, String name) {
        return folder.db("transactions/" + name);
    }

    String key() {
        return keyOf(name);
    }

    private static String keyOf(String claim) {
        return claim.split("[-.]", 2)[0];
    }

    /** Makes the claim outlast a power cut. */
    void sync() {
        HostFiles.sync(folder.db("transactions"));
    }

    /** Whether a commit with this id was begun here and has not been reported. */
    static boolean isOpen(RepositoryFolder folder, Bytes commitId) {
        return HostFiles.list(folder.db("transactions")).stream().anyMatch(name -> name.endsWith(ending(commitId)));
    }

    /** After a commit, removes the claims that had to stay until their revision's number was taken. */
    static void clearRest(RepositoryLocks locks) {
        try (OpenFile _ = locks.forTransactionKey()) {
            clearAbandoned(locks.folder());
        }
    }

    private static void clearAbandoned(RepositoryFolder folder) {
        for (String name : HostFiles.list(folder.db("transactions"))) {
            Stat stat = name.endsWith(SUFFIX) ? HostFiles.stat(file(folder, name)) : null;
            if (stat != null && stat.uid() == Host.uid()) {
                try (Lock abandoned = Lock.tryTake(file(folder, name), "commit")) {
                    if (abandoned != null) {
                        clear(folder, name, !folder.has(folder.youngest() + 1));
                    }
                }
            }
        }
    }

    /** @param withClaim false while the claim may be the proof that a revision file is unfinished */
    private static void clear(RepositoryFolder folder, String claim, boolean withClaim) {
        for (String directory : new HashSet<>(List.of(folder.drafts(), folder.db("transactions")))) {
            for (String name : HostFiles.list(directory)) {
                // A transaction is named BASE-KEY.
                if (name.contains("-" + keyOf(claim) + ".")) {
                    HostFiles.removeTree(directory + "/" + name);
                }
            }
        }
        if (withClaim) {
            HostFiles.remove(file(folder, claim));
        }
    }

    /** Removes all that is left of the transaction. */
    @Override
    public void close() {
        try (lock) {
            clear(folder, name, true);
        }
    }
}
