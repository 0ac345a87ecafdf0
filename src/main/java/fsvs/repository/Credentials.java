package fsvs.repository;

import fsvs.config.UrlSpec;
import fsvs.tree.OsText;
import java.io.File;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNErrorMessage;
import org.tmatesoft.svn.core.SVNURL;
import org.tmatesoft.svn.core.auth.ISVNAuthenticationManager;
import org.tmatesoft.svn.core.auth.ISVNAuthenticationProvider;
import org.tmatesoft.svn.core.auth.SVNAuthentication;
import org.tmatesoft.svn.core.auth.SVNPasswordAuthentication;
import org.tmatesoft.svn.core.auth.SVNUserNameAuthentication;
import org.tmatesoft.svn.core.internal.wc.DefaultSVNAuthenticationManager;
import org.tmatesoft.svn.core.io.SVNRepository;

/** Logs in with the options' password, then with what {@code config_dir} holds, and last by asking at a terminal. It stores nothing. */
final class Credentials extends DefaultSVNAuthenticationManager {
    private static final int PROMPTS = 3;
    private static final int CONNECT_MILLIS = 30_000;
    /** What SVNKit reports where {@code http-timeout} is not set. */
    private static final int UNSET_MILLIS = 3_600_000;

    private final Access access;
    private final Duration silence;

    private Credentials(Access access, Duration silence, @Nullable String user, String password) {
        super(
                new File(access.configDirectory()),
                false,
                user,
                password.isEmpty() ? null : password.toCharArray(),
                null,
                null);
        this.access = access;
        this.silence = silence;
    }

    static Credentials of(UrlSpec spec, Access access, Duration silence) {
        Matcher login = Pattern.compile("[^/]*//([^/:@]*)(?::([^/]*))?@").matcher(spec.url());
        boolean inUrl = login.lookingAt();
        String password = inUrl && login.group(2) != null ? UrlSpec.percentDecoded(login.group(2)) : access.password();
        String user = inUrl
                ? UrlSpec.percentDecoded(login.group(1))
                : access.user().isEmpty() && password.isEmpty() ? null : Sessions.userName(access);
        // An author without a password must not hide the cached login of another name.
        Credentials credentials =
                new Credentials(access, silence, inUrl || !password.isEmpty() ? user : null, password);
        credentials.setAuthenticationProvider(new Asking(access, user));
        return credentials;
    }

    @Override
    public TrustManager getTrustManager(SVNURL url) {
        return new ServerTrust(
                access.configDirectory(), url, getHostOptionsProvider().getHostOptions(url));
    }

    @Override
    public int getConnectTimeout(SVNRepository repository) {
        int configured = super.getConnectTimeout(repository);
        return configured > 0 ? Math.min(configured, CONNECT_MILLIS) : CONNECT_MILLIS;
    }

    @Override
    public int getReadTimeout(SVNRepository repository) {
        int configured = super.getReadTimeout(repository);
        return configured > 0 && configured != UNSET_MILLIS
                ? configured
                : (int) Math.min(Integer.MAX_VALUE, silence.toMillis());
    }

    /** The last resort. */
    private static final class Asking implements ISVNAuthenticationProvider {
        private final Access access;
        private final @Nullable String user;
        private int asked;

        Asking(Access access, @Nullable String user) {
            this.access = access;
            this.user = user;
        }

        @Override
        public @Nullable SVNAuthentication requestClientAuthentication(
                String kind,
                SVNURL url,
                String realm,
                @Nullable SVNErrorMessage error,
                @Nullable SVNAuthentication previous,
                boolean mayStore) {
            if (kind.equals(ISVNAuthenticationManager.USERNAME)) {
                return previous == null
                        ? SVNUserNameAuthentication.newInstance(Sessions.userName(access), false, url, false)
                        : null;
            }
            Access.Prompt prompt = access.prompt();
            if (!kind.equals(ISVNAuthenticationManager.PASSWORD) || prompt == null || ++asked > PROMPTS) {
                return null;
            }
            String name =
                    user != null ? user : prompt.ask("User name for " + OsText.printable(realm, "") + ": ", false);
            String password = name == null ? null : prompt.ask("Password for " + name + ": ", true);
            return password == null
                    ? null
                    : SVNPasswordAuthentication.newInstance(name, password.toCharArray(), false, url, false);
        }

        @Override
        public int acceptServerAuthentication(SVNURL url, String realm, Object certificate, boolean mayStore) {
            return REJECTED;
        }
    }
}
