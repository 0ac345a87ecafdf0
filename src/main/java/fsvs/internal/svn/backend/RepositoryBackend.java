package fsvs.internal.svn.backend;

import fsvs.internal.svn.fsfs.writer.RepositoryLocks;
import fsvs.internal.svn.session.SvnSession;
import fsvs.tree.Bytes;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.io.ISVNEditor;
import org.tmatesoft.svn.core.io.SVNRepository;

/** The repository behind one URL. The connection chooses the implementation once, and no caller has to ask which it is. */
public sealed interface RepositoryBackend permits LocalBackend, ServerBackend {
    SvnSession session();

    long head();

    String uuid();

    /** The URL's stored path from the root of its repository, with a slash in front. */
    String basePath();

    Map<String, Bytes> revisionProperties(long revision);

    /** Sets properties of a revision, on a server one by one in the map's order. An empty optional removes one. */
    void changeRevisionProperties(long revision, Map<String, Optional<Bytes>> changes);

    /** Where a search for the revision of some time should start. Wrong dates can make it any revision. */
    long guessRevisionAt(Instant time);

    /** Begins a commit at a session's URL. A server sets the author and the date itself. */
    ISVNEditor beginCommit(SVNRepository at, Map<String, Bytes> properties) throws SVNException;

    /** Opens a reader for one request. The caller closes it. */
    TreeReader reader();

    /** Opens a reader that keeps recent texts in memory, which pays when many versions of them are read. */
    default TreeReader historyReader() {
        return reader();
    }

    /** The files and locks, for work that only the repository's own machine can do; null for a server. */
    @Nullable
    RepositoryLocks locks();

    default boolean isLocal() {
        return locks() != null;
    }
}
