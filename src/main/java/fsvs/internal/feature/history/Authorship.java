package fsvs.internal.feature.history;

import fsvs.config.Option;
import fsvs.config.UrlSpec;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.tree.OsText;
import fsvs.workingcopy.WorkingCopy;

/**
 * Who a revision is by. In a copy that {@code setup} made, that is the person behind sudo, unless the option {@code author}
 * names someone. A server records its login whatever it is told, so there the message names the person.
 *
 * @param copy to commit with; it is closed with this
 * @param trailer the last line of the message; empty for none
 */
public record Authorship(WorkingCopy copy, String trailer) implements AutoCloseable {
    public static final String RUN_BY = "Run by ";

    /** Decides on the author for a copy. The result owns the copy, and closes it. */
    public static Authorship of(WorkingCopy copy) {
        String person = copy.options().environment().getOrDefault("SUDO_USER", "");
        try {
            UrlSpec url = person.isEmpty() ? null : copy.open().urls().target();
            if (url == null || !isSetUp(copy)) {
                return new Authorship(copy, "");
            }
            if (url.localPath() == null) {
                return new Authorship(copy, RUN_BY + OsText.printable(person, ""));
            }
            if (copy.options().sourceOf(Option.AUTHOR) != null) {
                return new Authorship(copy, "");
            }
        } catch (RuntimeException e) {
            copy.close();
            throw e;
        }
        copy.close();
        return new Authorship(new WorkingCopy(copy.context().with(Option.AUTHOR, "$SUDO_USER"), copy.root()), "");
    }

    /** Whether {@code setup} made the copy: only that gives it a policy or a private repository. */
    private static boolean isSetUp(WorkingCopy copy) {
        return copy.open().urls().isPrivate() || copy.open().secrecy().policy().mode() != SecretsPolicy.Mode.NONE;
    }

    /** The message as it is committed. */
    public String signed(String message) {
        return trailer.isEmpty() ? message : (message.isBlank() ? "" : message.stripTrailing() + "\n\n") + trailer;
    }

    @Override
    public void close() {
        copy.close();
    }
}
