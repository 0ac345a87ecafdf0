package fsvs.repository;

import fsvs.config.UrlSpec;
import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.internal.svn.fsfs.writer.RepositoryLocks;
import fsvs.internal.svn.session.SessionWatchdog;
import fsvs.internal.svn.session.Sessions;
import fsvs.posix.HostPaths;
import fsvs.tree.Failure;
import java.net.SocketTimeoutException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNURL;
import org.tmatesoft.svn.core.io.SVNRepository;

/** The session of one URL: its first contact, its limits on waiting, and its errors. */
final class ServerConnection implements AutoCloseable {
    private final UrlSpec url;
    private final Access access;
    private final SessionWatchdog watchdog;
    private final SVNRepository session;
    private boolean greeted;
    private String packState = "";
    private @Nullable RepositoryFolder folder;

    ServerConnection(UrlSpec url, Access access, Duration silence) {
        this.url = url;
        this.access = access;
        this.watchdog = new SessionWatchdog(silence, url.url().startsWith("http"));
        this.session = translated(() -> sessionAt(Sessions.parse(url)));
    }

    SVNRepository session() {
        return session;
    }

    /** A further session with the same repository, which the caller closes. */
    SVNRepository sessionAt(SVNURL location) throws SVNException {
        return Sessions.open(location, url, access.login(), watchdog);
    }

    /** Null for a server. It fails, naming the cause, for a local repository that cannot be used. */
    @Nullable
    RepositoryFolder folder() {
        String path = url.localPath();
        if (folder == null && path != null) {
            RepositoryFolder found = RepositoryFolder.holding(path);
            if (found == null) {
                throw new RepositoryFailure(url.shown(), RepositoryFailure.NO_REPOSITORY);
            }
            // SVNKit would take a damaged "current" for revision 0.
            found.youngest();
            packState = found.packState();
            folder = found;
        }
        return folder;
    }

    /** Null for a server. */
    @Nullable
    RepositoryLocks locks() {
        RepositoryFolder local = folder();
        return local == null ? null : new RepositoryLocks(local, watchdog.limit(), access.monitor());
    }

    /** The URL's path from the root of its repository. A local one tells it without the cost of opening SVNKit's session. */
    String basePath() {
        RepositoryFolder local = folder();
        String path = session.getLocation().getPath() + "/";
        if (local == null || !path.startsWith(local.root() + "/") || path.contains("//") || path.contains("/.")) {
            return call(() -> session.getRepositoryPath(""));
        }
        int start = local.root().length();
        return path.substring(start, Math.max(start + 1, path.length() - 1));
    }

    /** A stored path below the URL, from the root of the repository. */
    String pathFromRoot(String below) {
        return below.isEmpty() ? basePath() : HostPaths.join(basePath(), below);
    }

    String uuid() {
        RepositoryFolder local = folder();
        String text = local == null ? "" : RepositoryFolder.text(local.db("uuid"));
        int length = 36;
        return text.indexOf('\n') == length ? text.substring(0, length) : call(() -> session.getRepositoryUUID(true));
    }

    boolean hasFallenSilent() {
        return watchdog.complaint() != null;
    }

    <T> T call(Repository.Call<T> call) {
        if (folder() == null && !greeted) {
            greeted = true;
            watchdog.greet(() -> translated(() -> session.getRepositoryUUID(true)), access.prompt() != null);
        }
        requireNoComplaint();
        return translated(call);
    }

    private void requireNoComplaint() {
        String complaint = watchdog.complaint();
        if (complaint != null) {
            throw new RepositoryFailure(url.shown(), complaint);
        }
    }

    private <T> T translated(Repository.Call<T> call) {
        try {
            return call.run();
        } catch (SVNException e) {
            for (Throwable cause = e; cause != null; cause = cause.getCause()) {
                if (cause instanceof Failure ours) {
                    throw ours;
                }
                if (cause instanceof SocketTimeoutException timeout
                        && String.valueOf(timeout.getMessage()).startsWith("Read")) {
                    watchdog.fallSilent();
                }
            }
            requireNoComplaint();
            String before = packState;
            packState = folder == null ? "" : folder.packState();
            throw new RepositoryFailure(url.shown(), e, !packState.equals(before));
        }
    }

    /** A session that was given up may still be stuck on another thread, and has been cut already. */
    @Override
    public void close() {
        watchdog.close();
        if (!hasFallenSilent()) {
            session.closeSession();
        }
    }
}
