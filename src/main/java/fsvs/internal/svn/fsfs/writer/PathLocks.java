package fsvs.internal.svn.fsfs.writer;

import fsvs.posix.HostFiles;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNErrorCode;
import org.tmatesoft.svn.core.SVNErrorMessage;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNLock;
import org.tmatesoft.svn.core.internal.io.fs.FSFS;
import org.tmatesoft.svn.core.io.ISVNLockHandler;

/** The locks that {@code svn lock} has put on paths. This program holds no token, so each one refuses a change. */
final class PathLocks implements ISVNLockHandler {
    private final FSFS store;
    private final boolean any;

    PathLocks(FsfsSettings settings) {
        this.store = settings.store();
        // Every lock is listed in the file of the root, which is named by the MD5 of "/".
        this.any = HostFiles.exists(settings.folder().db("locks/666/6666cd76f96956469e7be39d750cc7d9"));
    }

    void requireNoneAt(String path) throws SVNException {
        SVNLock lock = any ? store.getLockHelper(path, false) : null;
        if (lock != null) {
            handleLock(path, lock, null);
        }
    }

    void requireNoneBelow(String path) throws SVNException {
        if (any) {
            store.walkDigestFiles(store.getDigestFileFromRepositoryPath(path), this, false);
        }
    }

    @Override
    public void handleLock(String path, SVNLock lock, @Nullable SVNErrorMessage error) throws SVNException {
        throw new SVNException(SVNErrorMessage.create(
                SVNErrorCode.FS_BAD_LOCK_TOKEN,
                "''{0}'' is locked by {1}; \"svn unlock\" frees it",
                lock.getPath(),
                lock.getOwner()));
    }

    @Override
    public void handleUnlock(String path, SVNLock lock, @Nullable SVNErrorMessage error) {}
}
