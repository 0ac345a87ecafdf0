package fsvs.internal.command;

import fsvs.tree.Failure;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A parsed command line.
 *
 * @param word the command's name as it was typed; empty if it is only implied
 * @param warnings hears of what was typed and has no effect
 * @param uses all flags, in the order given
 */
public record Arguments(
        Command command, String word, List<Use> uses, List<String> operands, Consumer<String> warnings) {
    public Arguments(Command command, String word, List<Use> uses, List<String> operands) {
        this(command, word, uses, operands, warning -> {});
    }

    public Arguments withWarnings(Consumer<String> listener) {
        return new Arguments(command, word, uses, operands, listener);
    }

    public boolean namesCommand() {
        return !word.isEmpty();
    }

    /** Warns of each of these flags that is given, as having no effect. */
    public void ignore(Flag... flags) {
        for (Flag flag : flags) {
            if (has(flag)) {
                warnings.accept(
                        "The flag " + flag.name() + " has no effect on this use of \"" + command.name() + "\".");
            }
        }
    }

    /** Warns of something typed that has no effect, or not the expected one. */
    public void warn(String warning) {
        warnings.accept(warning);
    }

    /** One appearance of a flag. */
    public record Use(Flag flag, List<String> values) {}

    /** The operands, of which there must be between {@code least} and {@code most}. */
    public List<String> operands(int least, int most) {
        if (operands.size() < least || operands.size() > most) {
            throw usage(operands.size() < least ? "An argument is missing." : "There are too many arguments.");
        }
        return operands;
    }

    public Failure usage(String cause) {
        return new Failure(cause + "\n" + command.synopsis());
    }

    public int count(Flag flag) {
        int count = 0;
        for (Use use : uses) {
            count += use.flag().equals(flag) ? 1 : 0;
        }
        return count;
    }

    public boolean has(Flag flag) {
        return count(flag) > 0;
    }

    /** The values of every use of a flag. */
    public List<String> values(Flag flag) {
        List<String> values = new ArrayList<>();
        for (Use use : uses) {
            values.addAll(use.flag().equals(flag) ? use.values() : List.of());
        }
        return values;
    }

    /** The last value of a flag, with a warning if there are others; null if it is not given. */
    @Nullable
    public String value(Flag flag) {
        List<String> values = values(flag);
        if (new HashSet<>(values).size() > 1) {
            warnings.accept("\"" + command.name() + "\" takes only one " + flag.name() + " here, and uses the last.");
        }
        return values.isEmpty() ? null : values.getLast();
    }

    /** The message that {@code -m} gives, each use as a paragraph; null if it is not given. */
    @Nullable
    public String message() {
        return has(Flag.MESSAGE) ? paragraphs(values(Flag.MESSAGE)) : null;
    }

    /** Texts with an empty line between them. One alone stays as it is. */
    public static String paragraphs(List<String> texts) {
        return texts.stream()
                .filter(text -> !text.isEmpty())
                .reduce((first, second) -> first.stripTrailing() + "\n\n" + second)
                .orElse("");
    }

    /** The flags that stand for options, as {@code NAME=VALUE}. */
    public List<String> assignments() {
        List<String> assignments = new ArrayList<>();
        for (Use use : uses) {
            if (use.flag().equals(Flag.OPTION)) {
                assignments.add(use.values().getFirst());
            }
            if (use.flag().equals(Flag.WARNING)) {
                assignments.add("warning=" + use.values().getFirst());
            }
            if (use.flag().equals(Flag.FILTER)) {
                assignments.add("filter=" + use.values().getFirst());
            }
            if (use.flag().equals(Flag.VALIDATE) || use.flag().equals(Flag.NO_VALIDATE)) {
                assignments.add("validate=" + use.flag().equals(Flag.VALIDATE));
            }
            if (use.flag().equals(Flag.NUMERIC_OWNER)) {
                assignments.add("numeric_owner=yes");
            }
        }
        if (has(Flag.CHECK)) {
            assignments.add(count(Flag.CHECK) == 1 ? "change_check=dir" : "change_check=full");
        }
        return assignments;
    }
}
