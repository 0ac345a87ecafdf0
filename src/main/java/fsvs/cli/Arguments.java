package fsvs.cli;

import fsvs.tree.Failure;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A parsed command line. As with getopt, flags may stand anywhere and be run together, and {@code --} ends them. */
final class Arguments {
    private final List<Use> uses = new ArrayList<>();
    private final List<String> operands = new ArrayList<>();
    private @Nullable Command command;
    private String family = "";

    /** One appearance of a flag. */
    record Use(Flag flag, List<String> values) {}

    private Arguments() {}

    static Arguments parse(List<String> words) {
        Arguments arguments = new Arguments();
        Deque<String> rest = new ArrayDeque<>(words);
        boolean flagsEnded = false;
        while (!rest.isEmpty()) {
            String word = rest.removeFirst();
            if (flagsEnded || !word.startsWith("-") || word.length() == 1) {
                arguments.operand(word);
            } else if (word.equals("--")) {
                flagsEnded = true;
            } else if (word.startsWith("--")) {
                String[] parts = word.split("=", 2);
                arguments.use(arguments.flag(parts[0]), parts.length == 2 ? parts[1] : null, rest);
            } else {
                arguments.letters(word, rest);
            }
        }
        if (arguments.command == null && !arguments.family.isEmpty()) {
            arguments.operands.add(arguments.family);
            if (!arguments.has(Flag.HELP)) {
                throw new Failure("\"" + arguments.family + "\" needs a second word. Try \"fsvs help "
                        + arguments.family + "\".");
            }
            arguments.uses.clear();
            arguments.command = Commands.named("help");
        }
        return arguments;
    }

    private void operand(String word) {
        if (command != null) {
            operands.add(word);
        } else if (family.isEmpty() && !Commands.family(word).isEmpty()) {
            family = word;
        } else {
            command = Commands.named(family.isEmpty() ? word : family + " " + word);
        }
    }

    private void letters(String word, Deque<String> rest) {
        for (int at = 1; at < word.length(); at++) {
            Flag flag = flag("-" + word.charAt(at));
            boolean attached = flag.arity() > 0 && at + 1 < word.length();
            use(flag, attached ? word.substring(at + 1) : null, rest);
            if (attached) {
                return;
            }
        }
    }

    private Flag flag(String given) {
        String name = switch (given) {
            case "-?", "--help" -> "-h";
            case "--version" -> "-V";
            default -> given;
        };
        for (List<Flag> flags : List.of(command == null ? List.<Flag>of() : command.flags(), Flag.UNIVERSAL)) {
            for (Flag flag : flags) {
                if (flag.name().equals(name)) {
                    return flag;
                }
            }
        }
        throw new Failure(
                "The flag \"" + given + "\" is unknown. Try \"fsvs help" + (command == null ? "" : " " + command.name())
                        + "\"; put \"--\" before a name that starts with \"-\".");
    }

    private void use(Flag flag, @Nullable String attached, Deque<String> rest) {
        List<String> values = new ArrayList<>(attached == null ? List.of() : List.of(attached));
        while (values.size() < flag.arity() && !rest.isEmpty()) {
            values.add(rest.removeFirst());
        }
        if (values.size() != flag.arity()) {
            throw new Failure("The flag " + flag.name() + " is used as \"" + flag.usage() + "\".");
        }
        uses.add(new Use(flag, values));
    }

    boolean namesCommand() {
        return command != null;
    }

    /** As in FSVS, no command means {@code status}. */
    Command command() {
        return command == null ? Commands.named("status") : command;
    }

    List<String> operands() {
        return operands;
    }

    /** The operands, of which there must be between {@code least} and {@code most}. */
    List<String> operands(int least, int most) {
        if (operands.size() < least || operands.size() > most) {
            throw usage(operands.size() < least ? "An argument is missing." : "There are too many arguments.");
        }
        return operands;
    }

    Failure usage(String cause) {
        return new Failure(cause + "\n" + Help.usage(command()));
    }

    /** All flags, in the order given. */
    List<Use> uses() {
        return uses;
    }

    int count(Flag flag) {
        int count = 0;
        for (Use use : uses) {
            count += use.flag().equals(flag) ? 1 : 0;
        }
        return count;
    }

    boolean has(Flag flag) {
        return count(flag) > 0;
    }

    /** The values of every use of a flag. */
    List<String> values(Flag flag) {
        List<String> values = new ArrayList<>();
        for (Use use : uses) {
            values.addAll(use.flag().equals(flag) ? use.values() : List.of());
        }
        return values;
    }

    /** The last value of a flag; null if it is not given. */
    @Nullable
    String value(Flag flag) {
        return has(flag) ? values(flag).getLast() : null;
    }

    /** The flags that stand for options, as {@code NAME=VALUE}. */
    List<String> assignments() {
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
