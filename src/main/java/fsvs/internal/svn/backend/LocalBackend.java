package fsvs.internal.svn.backend;

import fsvs.internal.svn.fsfs.NodeReader;
import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.internal.svn.fsfs.writer.LocalCommit;
import fsvs.internal.svn.fsfs.writer.RepositoryLocks;
import fsvs.internal.svn.fsfs.writer.RepositoryMaintenance;
import fsvs.internal.svn.session.SvnSession;
import fsvs.tree.Bytes;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.io.ISVNEditor;
import org.tmatesoft.svn.core.io.SVNRepository;

/**
 * Reads and writes the files of a repository on this machine. What is rare is left to SVNKit, which serves a local
 * repository as a server would, only slowly.
 *
 * @param urlPath the path of the URL on this machine, which leads into the repository's folder
 */
public record LocalBackend(SvnSession session, RepositoryLocks locks, String urlPath) implements RepositoryBackend {
    private static final int UUID_LENGTH = 36;
    private static final int REMEMBERED_BYTES = 16 << 20;

    ServerBackend svnKit() {
        return new ServerBackend(session);
    }

    @Override
    public long head() {
        return locks.folder().youngest();
    }

    @Override
    public String uuid() {
        String text = RepositoryFolder.text(locks.folder().db("uuid"));
        return text.indexOf('\n') == UUID_LENGTH ? text.substring(0, UUID_LENGTH) : svnKit().uuid();
    }

    @Override
    public String basePath() {
        String root = locks.folder().root();
        String path = urlPath + "/";
        return !path.startsWith(root + "/") || path.contains("//") || path.contains("/.")
                ? svnKit().basePath()
                : path.substring(root.length(), Math.max(root.length() + 1, path.length() - 1));
    }

    @Override
    public Map<String, Bytes> revisionProperties(long revision) {
        Map<String, Bytes> loose = locks.folder().looseProperties(revision);
        return loose == null ? session.callBesidePack(() -> svnKit().revisionProperties(revision)) : loose;
    }

    @Override
    public void changeRevisionProperties(long revision, Map<String, Optional<Bytes>> changes) {
        if (!changes.isEmpty()) {
            new RepositoryMaintenance(locks).changeProperties(revision, changes);
        }
    }

    @Override
    public long guessRevisionAt(Instant time) {
        return head();
    }

    @Override
    public ISVNEditor beginCommit(SVNRepository at, Map<String, Bytes> properties) throws SVNException {
        return new LocalCommit(locks, at, properties);
    }

    @Override
    public TreeReader reader() {
        return new LocalTreeReader(this, new NodeReader(locks.folder()));
    }

    @Override
    public TreeReader historyReader() {
        return new LocalTreeReader(this, new NodeReader(locks.folder(), REMEMBERED_BYTES));
    }
}
