package fsvs.repository;

import fsvs.config.UrlSpec;
import fsvs.internal.svn.backend.LocalBackend;
import fsvs.internal.svn.backend.RepositoryBackend;
import fsvs.internal.svn.backend.RepositoryInternals;
import fsvs.internal.svn.backend.ServerBackend;
import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.internal.svn.encoding.NameCodec;
import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.internal.svn.fsfs.writer.RepositoryLocks;
import fsvs.internal.svn.session.SessionWatchdog;
import fsvs.internal.svn.session.Sessions;
import fsvs.internal.svn.session.SvnSession;
import fsvs.posix.Accounts;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNURL;
import org.tmatesoft.svn.core.io.SVNRepository;

/** The connection to one URL. It chooses the backend, limits the waiting, and turns SVNKit's errors into failures. */
final class RepositoryConnection implements SvnSession, RepositoryInternals.Source<Node>, AutoCloseable {
    private final UrlSpec url;
    private final Access access;
    private final SessionWatchdog watchdog;
    private final SVNRepository session;
    private final NameCodec names;
    private MetadataCodec codec;
    private boolean greeted;
    private String packState = "";
    private @Nullable RepositoryFolder folder;
    private @Nullable RepositoryBackend backend;

    RepositoryConnection(UrlSpec url, Access access, Duration silence) {
        this.url = url;
        this.access = access;
        this.names = new NameCodec(access.charset());
        this.codec = new MetadataCodec(access.accounts(), access.monitor());
        this.watchdog = new SessionWatchdog(silence, url.url().startsWith("http"));
        this.session = translated(_ -> sessionAt(Sessions.parse(url)));
    }

    @Override
    public RepositoryBackend backend() {
        if (backend == null) {
            String path = url.localPath();
            backend = path == null ? new ServerBackend(this) : localBackend(path);
        }
        return backend;
    }

    private RepositoryBackend localBackend(String path) {
        RepositoryFolder found = RepositoryFolder.holding(path);
        if (found == null) {
            throw new RepositoryFailure(url.shown(), RepositoryFailure.NO_REPOSITORY);
        }
        // SVNKit would take a damaged "current" for revision 0.
        found.youngest();
        packState = found.packState();
        folder = found;
        return new LocalBackend(
                this,
                new RepositoryLocks(found, watchdog.limit(), monitor()),
                session.getLocation().getPath());
    }

    @Override
    public RepositoryInternals.NodeDecoder<Node> decoder(long revision, Function<TreePath, @Nullable Node> known) {
        return new NodeCollector(this, revision, known);
    }

    @Override
    public UrlSpec url() {
        return url;
    }

    @Override
    public NameCodec names() {
        return names;
    }

    @Override
    public Monitor monitor() {
        return access.monitor();
    }

    String userName() {
        return access.login().userName();
    }

    MetadataCodec codec() {
        return codec;
    }

    void useAccounts(Accounts accounts) {
        codec = new MetadataCodec(accounts, monitor());
    }

    /** All properties of a node as they are stored; none for null. */
    Map<String, Bytes> propertiesOf(@Nullable Node node) {
        return node == null ? Map.of() : codec.encode(node.entry(), node.stored());
    }

    @Override
    public SVNRepository sessionAt(SVNURL location) throws SVNException {
        return Sessions.open(location, url, access.login(), watchdog);
    }

    @Override
    public void reset() {
        // A session that was given up may still be stuck on another thread, and has been cut already.
        if (!hasFallenSilent()) {
            session.closeSession();
        }
    }

    @Override
    public boolean isMissingPath(Failure failure) {
        return failure instanceof RepositoryFailure ours && ours.isMissingPath();
    }

    @Override
    public <T> T callBesidePack(Supplier<T> call) {
        while (true) {
            try {
                return call.get();
            } catch (RepositoryFailure e) {
                if (!e.isBesidePack()) {
                    throw e;
                }
            }
        }
    }

    boolean hasFallenSilent() {
        return watchdog.complaint() != null;
    }

    @Override
    public <T> T call(Request<T> request) {
        if (!backend().isLocal() && !greeted) {
            greeted = true;
            watchdog.greet(() -> translated(server -> server.getRepositoryUUID(true)), access.prompt() != null);
        }
        requireNoComplaint();
        return translated(request);
    }

    private void requireNoComplaint() {
        String complaint = watchdog.complaint();
        if (complaint != null) {
            throw new RepositoryFailure(url.shown(), complaint);
        }
    }

    private <T> T translated(Request<T> request) {
        try {
            return request.send(session);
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

    @Override
    public void close() {
        watchdog.close();
        reset();
    }
}
