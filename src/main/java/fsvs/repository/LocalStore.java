package fsvs.repository;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.OpenFile;
import fsvs.posix.Stat;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNCommitInfo;
import org.tmatesoft.svn.core.SVNErrorMessage;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNProperties;
import org.tmatesoft.svn.core.SVNRevisionProperty;
import org.tmatesoft.svn.core.internal.io.fs.FSCommitEditor;
import org.tmatesoft.svn.core.internal.io.fs.FSFS;
import org.tmatesoft.svn.core.internal.io.fs.FSHooks;
import org.tmatesoft.svn.core.internal.io.fs.FSRepository;
import org.tmatesoft.svn.core.internal.io.fs.FSRepositoryUtil;
import org.tmatesoft.svn.core.internal.io.fs.FSWriteLock;
import org.tmatesoft.svn.core.io.ISVNEditor;
import org.tmatesoft.svn.core.io.SVNRepository;

/**
 * A file:// repository during one commit. Left to itself, SVNKit syncs nothing, and on a full disk it ignores failed
 * writes and publishes the cut-off revision. So the last step, which names the new revision as current, is replaced:
 * what SVNKit wrote is read back first, and the revision is synced.
 */
final class LocalStore extends FSFS {
    /** The oldest format that {@link DirectEditor} writes, that of Subversion 1.6. */
    private static final int DIRECT_FORMAT = 4;

    private final SVNRepository session;
    private final String db;
    private final ReadBack readBack;
    private @Nullable TransactionClaim claim;
    private @Nullable OpenFile draft;

    /** Writes the nodes of a revision whose number is now known. */
    interface Completion {
        void write(long revision) throws SVNException;
    }

    LocalStore(SVNRepository session, String commitId) throws SVNException {
        super(new File(session.getRepositoryRoot(true).getPath()));
        this.session = session;
        this.db = getDBRoot().getPath();
        this.readBack = new ReadBack(getRepositoryRoot(), commitId);
    }

    /** @param bulk whether the commit suits {@link DirectEditor}; hooks that look at a transaction, and locks, still need SVNKit's */
    ISVNEditor editor(String message, String author, SVNProperties revision, boolean bulk) throws SVNException {
        setHooksEnabled(true);
        open();
        revision.put(SVNRevisionProperty.LOG, message);
        revision.put(SVNRevisionProperty.AUTHOR, author);
        List<String> hooks = HostFiles.list(getRepositoryRoot() + "/hooks");
        if (!bulk
                || getDBFormat() < DIRECT_FORMAT
                || hooks.contains("start-commit")
                || hooks.contains("pre-commit")
                || hasLocks()) {
            return new FSCommitEditor(
                    session.getRepositoryPath(""), null, false, null, this, (FSRepository) session, revision);
        }
        OpenFile file = HostFiles.openOrCreate(db + "/txn-protorevs/0-" + getAndIncrementTxnKey() + ".rev");
        draft = file;
        return new DirectEditor(
                this,
                new RevisionFile(file, isUseLogAddressing()),
                session.getRepositoryPath(""),
                Repository.bytesOf(revision));
    }

    /** Every lock is listed in the file of the root, which is named by the MD5 of "/". */
    private boolean hasLocks() {
        return HostFiles.exists(db + "/locks/666/6666cd76f96956469e7be39d750cc7d9");
    }

    void expect(String path, @Nullable Md5 text, @Nullable Map<String, Optional<Bytes>> properties, boolean newText) {
        if (draft == null) {
            readBack.expect(path, text, properties, newText);
        }
    }

    /** As SVNKit does, but so that neither a full disk nor a power loss leaves the counter empty, which would stop all commits. */
    @Override
    public String getAndIncrementTxnKey() throws SVNException {
        FSWriteLock lock = FSWriteLock.getWriteLockForCurrentTxn("_" + TXN_CURRENT_FILE, this);
        try {
            lock.lock();
            TransactionClaim.clearAbandoned(db);
            String key = OsText.decode(
                            Objects.requireNonNullElse(HostFiles.read(db + "/" + TXN_CURRENT_FILE), new byte[0]))
                    .strip();
            if (key.isEmpty()) {
                throw new Failure("\"" + db + "/" + TXN_CURRENT_FILE
                        + "\" is damaged. Run \"svnadmin recover\", or write an unused number into it.");
            }
            replace(TXN_CURRENT_FILE, FSRepositoryUtil.generateNextKey(key));
            claim = new TransactionClaim(db, key);
            return key;
        } finally {
            lock.unlock();
            FSWriteLock.release(lock);
        }
    }

    /** Makes the draft of a {@link DirectEditor} the next revision. */
    SVNCommitInfo publish(Map<String, Bytes> properties, Completion completion) throws SVNException {
        OpenFile file = requireNonNull(draft);
        FSWriteLock lock = FSWriteLock.getWriteLockForDB(this);
        long revision;
        Instant date;
        try {
            lock.lock();
            if (hasLocks()) {
                throw new Failure("A path in the repository was locked during the commit; run the command again.");
            }
            revision = getYoungestRevision() + 1;
            completion.write(revision);
            file.chmod(modeOf("current"));
            Files.move(Path.of(file.path()), getNewRevisionFile(revision).toPath(), StandardCopyOption.ATOMIC_MOVE);
            date = Instant.now().truncatedTo(ChronoUnit.MILLIS);
            properties.put(SVNRevisionProperty.DATE, Bytes.of(TimeText.micros(date)));
            HostFiles.replace(
                    getNewRevisionPropertiesFile(revision).getPath(),
                    modeOf("current"),
                    NodeWriter.serialize(properties));
            writeCurrentFile(revision, null, null);
        } catch (IOException e) {
            throw new Failure("Cannot put the new revision in its place: " + e.getMessage(), e);
        } finally {
            lock.unlock();
            FSWriteLock.release(lock);
        }
        SVNErrorMessage complaint = null;
        try {
            FSHooks.runPostCommitHook(getRepositoryRoot(), revision);
        } catch (SVNException e) {
            complaint = e.getErrorMessage();
        }
        return new SVNCommitInfo(
                revision, String.valueOf(properties.get(SVNRevisionProperty.AUTHOR)), Date.from(date), complaint);
    }

    /** Runs under the repository's write lock, with the revision's two files in place. */
    @Override
    protected void writeCurrentFile(long revision, @Nullable String nextNodeId, @Nullable String nextCopyId)
            throws SVNException {
        List<File> files = List.of(getNewRevisionFile(revision), getNewRevisionPropertiesFile(revision));
        try {
            if (draft == null) {
                readBack.check(revision);
            }
            for (File file : files) {
                HostFiles.sync(file.getPath());
                HostFiles.sync(HostPaths.parent(file.getPath()));
                // The shard's directory may be new too.
                HostFiles.sync(HostPaths.parent(HostPaths.parent(file.getPath())));
            }
        } catch (Failure e) {
            files.forEach(file -> HostFiles.remove(file.getPath()));
            throw e;
        }
        replace(
                "current",
                nextNodeId == null ? Long.toString(revision) : revision + " " + nextNodeId + " " + nextCopyId);
    }

    private int modeOf(String name) {
        Stat stat = HostFiles.stat(db + "/" + name);
        return stat == null ? 0644 : stat.permissions();
    }

    private void replace(String name, String line) {
        HostFiles.replace(db + "/" + name, modeOf(name), (line + "\n").getBytes(US_ASCII));
    }

    /** Removes whatever is left of the transaction. */
    @Override
    public void close() {
        if (draft != null) {
            draft.close();
        }
        if (claim != null) {
            claim.close();
        }
        claim = null;
    }
}
