package fsvs.internal.svn.session;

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

    private final Login login;
    private final Duration silence;

    private Credentials(Login login, Duration silence, @Nullable String user, String password) {
        super(
                new File(login.configDirectory()),
                false,
                user,
                password.isEmpty() ? null : password.toCharArray(),
                null,
                null);
        this.login = login;
        this.silence = silence;
    }

    static Credentials of(UrlSpec spec, Login login, Duration silence) {
        Matcher given = Pattern.compile("[^/]*//([^/:@]*)(?::([^/]*))?@").matcher(spec.url());
        boolean inUrl = given.lookingAt();
        String password = inUrl && given.group(2) != null ? UrlSpec.percentDecoded(given.group(2)) : login.password();
        String user = inUrl
                ? UrlSpec.percentDecoded(given.group(1))
                : login.user().isEmpty() && password.isEmpty() ? null : login.userName();
        // An author without a password must not hide the cached login of another name.
        Credentials credentials = new Credentials(login, silence, inUrl || !password.isEmpty() ? user : null, password);
        credentials.setAuthenticationProvider(new TerminalPrompt(login, user));
        return credentials;
    }

    @Override
    public TrustManager getTrustManager(SVNURL url) {
        return new ServerTrust(
                login.configDirectory(), url, getHostOptionsProvider().getHostOptions(url));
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

    /** Asks for a user name and a password at the terminal, once all else has failed. */
    private static final class TerminalPrompt implements ISVNAuthenticationProvider {
        private final Login login;
        private final @Nullable String user;
        private int asked;

        TerminalPrompt(Login login, @Nullable String user) {
            this.login = login;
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
                        ? SVNUserNameAuthentication.newInstance(login.userName(), false, url, false)
                        : null;
            }
            Login.Prompt prompt = login.prompt();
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
