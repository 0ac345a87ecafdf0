package fsvs.internal.command;

import java.util.List;
import java.util.stream.Stream;

/**
 * The definition of a command, from which its help, manual page and completion are made too.
 *
 * @param name one word, or two for a member of a family such as {@code peer sync}
 * @param usage what follows the name; a line for each form
 * @param description its first sentence is the summary
 * @param flags they take precedence over the {@link Flag#UNIVERSAL} ones
 */
public record Command(String name, String usage, String description, String example, List<Flag> flags, Action action) {

    /** Does the work and returns the exit status. */
    public interface Action {
        int run(Invocation call);
    }

    public String summary() {
        int end = description.indexOf(". ");
        return end < 0 ? description : description.substring(0, end + 1);
    }

    /** Whether the help, the manual and the completions leave it out. */
    public boolean isHidden() {
        return name.startsWith("_");
    }

    /** Each way to call it, as a whole command line. */
    public List<String> forms() {
        return Stream.of(usage.split("\n", -1))
                .map(form -> ("fsvs " + name + " " + form).strip())
                .toList();
    }

    public String synopsis() {
        return "Usage: " + String.join("\n       ", forms());
    }
}
