package fsvs.internal.svn.backend;

import fsvs.internal.svn.fsfs.writer.RepositoryLocks;
import fsvs.internal.svn.session.SvnSession;
import fsvs.tree.Bytes;
import java.time.Instant;
import java.util.Date;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNErrorCode;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNProperties;
import org.tmatesoft.svn.core.SVNRevisionProperty;
import org.tmatesoft.svn.core.io.ISVNEditor;
import org.tmatesoft.svn.core.io.SVNRepository;

/** Asks a server, through SVNKit. */
public record ServerBackend(SvnSession session) implements RepositoryBackend {
    @Override
    public long head() {
        return session.call(SVNRepository::getLatestRevision);
    }

    @Override
    public String uuid() {
        return session.call(server -> server.getRepositoryUUID(true));
    }

    @Override
    public String basePath() {
        return session.call(server -> server.getRepositoryPath(""));
    }

    @Override
    public Map<String, Bytes> revisionProperties(long revision) {
        return SvnSession.bytesOf(session.call(server -> server.getRevisionProperties(revision, null)));
    }

    @Override
    public void changeRevisionProperties(long revision, Map<String, Optional<Bytes>> changes) {
        changes.forEach((name, value) -> session.call(server -> {
            server.setRevisionPropertyValue(revision, name, SvnSession.valueOf(value));
            return name;
        }));
    }

    /** A server bisects. Any wrong date on its way leads it astray, and a missing one stops it. */
    @Override
    public long guessRevisionAt(Instant time) {
        return session.call(server -> {
            try {
                return server.getDatedRevision(Date.from(time));
            } catch (SVNException e) {
                if (!e.getErrorMessage().getErrorCode().equals(SVNErrorCode.FS_GENERAL)) {
                    throw e;
                }
                return server.getLatestRevision();
            }
        });
    }

    @Override
    public ISVNEditor beginCommit(SVNRepository at, Map<String, Bytes> properties) throws SVNException {
        SVNProperties own = new SVNProperties();
        properties.forEach((name, value) -> {
            if (!name.startsWith("svn:")) {
                own.put(name, SvnSession.valueOf(Optional.of(value)));
            }
        });
        Bytes message = properties.getOrDefault(SVNRevisionProperty.LOG, Bytes.EMPTY);
        return at.getCommitEditor(message.toString(), null, false, own, null);
    }

    @Override
    public TreeReader reader() {
        return new ServerTreeReader(this);
    }

    @Override
    public @Nullable RepositoryLocks locks() {
        return null;
    }
}
