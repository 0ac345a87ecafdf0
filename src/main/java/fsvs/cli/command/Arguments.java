package fsvs.cli.command;

import fsvs.tree.Failure;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A parsed command line.
 *
 * @param namesCommand false if the command is only implied
 * @param uses all flags, in the order given
 */
public record Arguments(Command command, boolean namesCommand, List<Use> uses, List<String> operands) {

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

    /** The last value of a flag; null if it is not given. */
    @Nullable
    public String value(Flag flag) {
        return has(flag) ? values(flag).getLast() : null;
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
