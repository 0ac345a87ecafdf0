package fsvs.repository;

import fsvs.internal.svn.session.Login;
import fsvs.posix.Accounts;
import fsvs.tree.Monitor;
import java.nio.charset.Charset;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a connection needs besides its URL.
 *
 * @param configDirectory Subversion's {@code servers}, {@code config} and {@code auth}
 * @param user the author of local commits and the name to log in with; empty for the default
 * @param charset of the tree's names; null where they are taken as they are
 * @param prompt null if nobody can be asked
 */
public record Access(
        String configDirectory,
        String user,
        String password,
        Map<String, String> environment,
        Accounts accounts,
        @Nullable Charset charset,
        @Nullable Prompt prompt,
        Monitor monitor) {
    /** Asks the person at the terminal. */
    public interface Prompt {
        /** The answer; null at the end of input. */
        @Nullable
        String ask(String question, boolean secret);
    }

    /** @deprecated It is kept only for older callers. */
    @Deprecated
    public Access with(Accounts other) {
        return new Access(configDirectory, user, password, environment, other, charset, prompt, monitor);
    }

    Login login() {
        return new Login(configDirectory, user, password, environment, prompt == null ? null : prompt::ask);
    }

    /** Leaves the password out. */
    @Override
    public String toString() {
        return "Access[" + configDirectory + ", " + user + "]";
    }
}
