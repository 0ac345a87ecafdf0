package fsvs.internal.svn.session;

import fsvs.config.UrlSpec;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.logging.Level;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNURL;
import org.tmatesoft.svn.core.internal.io.dav.DAVRepositoryFactory;
import org.tmatesoft.svn.core.internal.io.fs.FSRepositoryFactory;
import org.tmatesoft.svn.core.internal.io.svn.ISVNConnectorFactory;
import org.tmatesoft.svn.core.internal.io.svn.SVNRepositoryFactoryImpl;
import org.tmatesoft.svn.core.internal.wc.SVNFileType;
import org.tmatesoft.svn.core.io.ISVNSession;
import org.tmatesoft.svn.core.io.SVNRepository;
import org.tmatesoft.svn.core.io.SVNRepositoryFactory;
import org.tmatesoft.svn.util.SVNDebugLog;
import org.tmatesoft.svn.util.SVNDebugLogAdapter;
import org.tmatesoft.svn.util.SVNLogType;

/** Sets SVNKit up and opens its sessions. */
public final class Sessions {
    static {
        System.setProperty("svnkit.useJNA", "false");
        // It needs JNA. SVNKit locks only the files of a transaction that nobody else writes.
        System.setProperty("svnkit.useDoubleLock", "false");
        // Sharing equal texts is optional in the format, and needs an SQLite engine.
        System.setProperty("svnkit.fsfs.repcache", "false");
        // A repository holds no links, and looking for one lists the whole directory whenever a file is missing.
        SVNFileType.setSymlinkSupportEnabled(false);
        SVNDebugLog.setDefaultLog(new NoLog());
        FSRepositoryFactory.setup();
        DAVRepositoryFactory.setup();
        SVNRepositoryFactoryImpl.setup(
                session -> session.getLocation().getProtocol().equals("svn")
                        ? ISVNConnectorFactory.DEFAULT.createConnector(session)
                        : session.getTunnelProvider().createTunnelConnector(session.getLocation()));
    }

    private Sessions() {}

    /** Makes sure that this class has configured SVNKit. */
    public static void prepare() {}

    /** Takes a URL with or without %XX escapes. Any password in it is left to {@link Credentials}. */
    public static SVNURL parse(UrlSpec spec) throws SVNException {
        String url = spec.shown();
        int path = url.indexOf('/', url.indexOf("://") + 3);
        String decoded = path < 0 ? "" : UrlSpec.percentDecoded(url.substring(path));
        if (!OsText.isUnicode(decoded)) {
            throw new Failure("The path in " + url + " is not UTF-8, which Subversion needs.");
        }
        return SVNURL.parseURIEncoded((path < 0 ? url : url.substring(0, path)) + "/")
                .setPath(decoded.isEmpty() ? "/" : decoded, false);
    }

    public static SVNRepository open(SVNURL url, UrlSpec spec, Login login, SessionWatchdog watchdog)
            throws SVNException {
        SVNRepository session = SVNRepositoryFactory.create(url, ISVNSession.KEEP_ALIVE);
        if (spec.localPath() == null) {
            session.setAuthenticationManager(Credentials.of(spec, login, watchdog.limit()));
            session.setTunnelProvider(location -> new Tunnel(login, watchdog));
            session.setDebugLog(watchdog);
        }
        return session;
    }

    /** SVNKit's own log would hold passwords and file contents. */
    static class NoLog extends SVNDebugLogAdapter {
        @Override
        public void log(SVNLogType type, Throwable error, Level level) {}

        @Override
        public void log(SVNLogType type, String message, Level level) {}

        @Override
        public void log(SVNLogType type, String message, byte[] data) {}

        @Override
        public InputStream createLogStream(SVNLogType type, InputStream in) {
            return in;
        }

        @Override
        public OutputStream createLogStream(SVNLogType type, OutputStream out) {
            return out;
        }
    }
}
