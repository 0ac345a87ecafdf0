package fsvs.internal.svn.session;

import fsvs.posix.Accounts;
import fsvs.posix.Host;
import fsvs.tree.OsText;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Who connects, and where Subversion's settings are.
 *
 * @param user empty for the default
 * @param prompt null if nobody can be asked
 */
public record Login(
        String configDirectory,
        String user,
        String password,
        Map<String, String> environment,
        @Nullable Prompt prompt) {
    /** Asks the person at the terminal. */
    public interface Prompt {
        /** The answer; null at the end of input. */
        @Nullable
        String ask(String question, boolean secret);
    }

    /** The name to log in with, and the author of a local commit. */
    public String userName() {
        String name = user.isEmpty() ? Accounts.ofSystem().users().name(Host.uid()) : user;
        return OsText.printable(name == null ? Integer.toUnsignedString(Host.uid()) : name, "");
    }

    /** Leaves the password out. */
    @Override
    public String toString() {
        return "Login[" + configDirectory + ", " + user + "]";
    }
}
