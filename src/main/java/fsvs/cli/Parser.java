package fsvs.cli;

import fsvs.cli.command.Arguments;
import fsvs.cli.command.Command;
import fsvs.cli.command.Flag;
import fsvs.tree.Failure;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Parses a command line. As with getopt, flags may stand anywhere and be run together, and {@code --} ends them. */
final class Parser {
    private final List<Arguments.Use> uses = new ArrayList<>();
    private final List<String> operands = new ArrayList<>();
    private @Nullable Command command;
    private String family = "";

    private Parser() {}

    static Arguments parse(List<String> words) {
        Parser arguments = new Parser();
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
            if (arguments.uses.stream().noneMatch(use -> use.flag().equals(Flag.HELP))) {
                throw new Failure("\"" + arguments.family + "\" needs a second word. Try \"fsvs help "
                        + arguments.family + "\".");
            }
            arguments.uses.clear();
            arguments.command = Commands.named("help");
        }
        return new Arguments(
                arguments.command == null ? Commands.named("status") : arguments.command,
                arguments.command != null,
                arguments.uses,
                arguments.operands);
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
        uses.add(new Arguments.Use(flag, values));
    }
}
