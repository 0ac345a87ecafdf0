package fsvs.repository;

import static java.nio.charset.StandardCharsets.US_ASCII;

import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import java.io.File;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNProperties;
import org.tmatesoft.svn.core.SVNRevisionProperty;
import org.tmatesoft.svn.core.internal.io.fs.FSCommitEditor;
import org.tmatesoft.svn.core.internal.io.fs.FSFS;
import org.tmatesoft.svn.core.internal.io.fs.FSRepository;
import org.tmatesoft.svn.core.internal.io.fs.FSRepositoryUtil;
import org.tmatesoft.svn.core.internal.io.fs.FSWriteLock;
import org.tmatesoft.svn.core.io.ISVNEditor;
import org.tmatesoft.svn.core.io.SVNRepository;

/**
 * A file:// repository during one commit. Left to itself, SVNKit syncs nothing, and on a full disk it ignores failed
 * writes and publishes the cut-off revision. So the last step, which names the new revision as current, is replaced:
 * the revision is read back and synced first.
 */
final class LocalStore extends FSFS {
    private final SVNRepository session;
    private final String db;
    private final ReadBack readBack;
    private @Nullable TransactionClaim claim;

    LocalStore(SVNRepository session, String commitId) throws SVNException {
        super(new File(session.getRepositoryRoot(true).getPath()));
        this.session = session;
        this.db = getDBRoot().getPath();
        this.readBack = new ReadBack(getRepositoryRoot(), commitId);
    }

    ISVNEditor editor(String message, String author, SVNProperties revision) throws SVNException {
        setHooksEnabled(true);
        open();
        revision.put(SVNRevisionProperty.LOG, message);
        revision.put(SVNRevisionProperty.AUTHOR, author);
        return new FSCommitEditor(
                session.getRepositoryPath(""), null, false, null, this, (FSRepository) session, revision);
    }

    void expect(String path, @Nullable Md5 text, @Nullable Map<String, Optional<Bytes>> properties, boolean newText) {
        readBack.expect(path, text, properties, newText);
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

    /** Runs under the repository's write lock, with the revision's two files in place. */
    @Override
    protected void writeCurrentFile(long revision, @Nullable String nextNodeId, @Nullable String nextCopyId)
            throws SVNException {
        List<File> files = List.of(getNewRevisionFile(revision), getNewRevisionPropertiesFile(revision));
        try {
            readBack.check(revision);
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

    private void replace(String name, String line) {
        Stat old = HostFiles.stat(db + "/" + name);
        HostFiles.replace(db + "/" + name, old == null ? 0644 : old.permissions(), (line + "\n").getBytes(US_ASCII));
    }

    /** Removes whatever is left of the transaction. */
    @Override
    public void close() {
        if (claim != null) {
            claim.close();
        }
        claim = null;
    }
}
