package fsvs.cli;

import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.Flag;
import fsvs.tree.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Stack;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.IParameterConsumer;
import picocli.CommandLine.IParameterPreprocessor;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/**
 * Has picocli parse a command line by getopt's rules: flags may stand anywhere and be run together, a flag's value is
 * whatever follows it, and {@code --} ends the flags. The model starts with the flags of every command, and gains those
 * of one command when its name is met.
 */
@SuppressWarnings("JdkObsolete") // picocli hands over its words in a Stack.
final class ArgumentParser {
    /**
     * Put behind the letters of a word such as {@code -m=x}, {@code "-m "} or {@code -1}, and taken out of the values again.
     * Without it picocli drops the equals sign, passes over the blank and takes the number for an operand. No argument can
     * hold a NUL.
     */
    private static final String SHIELD = "\0.";

    private final CommandLine line = PicocliModels.empty("fsvs");
    private final List<Arguments.Use> uses = new ArrayList<>();
    private final List<String> operands = new ArrayList<>();
    private @Nullable Command command;
    private String family = "";
    private String typed = "";

    private ArgumentParser() {}

    static Arguments parse(List<String> words) {
        ArgumentParser parser = new ArgumentParser();
        parser.read(words);
        return parser.result();
    }

    private void read(List<String> words) {
        CommandSpec spec = line.getCommandSpec();
        spec.parser().expandAtFiles(false).stopAtUnmatched(true);
        spec.addPositional(PositionalParamSpec.builder()
                .index("0..*")
                .arity("0..*")
                .type(String.class)
                .hasInitialValue(false)
                .parameterConsumer(new OperandReader())
                .build());
        accept(Flag.UNIVERSAL);
        String[] shielded = new String[words.size()];
        for (int i = 0; i < shielded.length; i++) {
            shielded[i] = shielded(words.get(i));
        }
        try {
            line.parseArgs(shielded);
        } catch (UnmatchedArgumentException e) {
            throw Suggestions.unknownFlag(
                    e, flagIn(e.getUnmatched().getFirst()), command == null ? "" : command.name());
        } catch (ParameterException e) {
            throw e.getCause() instanceof Failure failure ? failure : e;
        }
    }

    /** Adds flags to the model, in place of any that have the same names. */
    private void accept(List<Flag> flags) {
        CommandSpec spec = line.getCommandSpec();
        for (Flag flag : flags) {
            OptionSpec earlier = spec.optionsMap().get(flag.name());
            if (earlier != null) {
                spec.remove(earlier);
            }
            spec.addOption(PicocliModels.option(flag)
                    .preprocessor(new FlagReader(flag))
                    .build());
        }
    }

    private Arguments result() {
        if (command != null) {
            return new Arguments(command, typed, uses, operands);
        }
        if (family.isEmpty()) {
            // As in FSVS.
            return new Arguments(CommandTable.named("status"), "", uses, operands);
        }
        if (uses.stream().noneMatch(use -> use.flag().equals(Flag.HELP))) {
            throw new Failure("\"" + family + "\" needs a second word. Try \"fsvs help " + family + "\".");
        }
        return new Arguments(Help.COMMAND, family, List.of(), List.of(family));
    }

    private void operand(String word) {
        if (command != null) {
            operands.add(word);
        } else if (family.isEmpty() && !CommandTable.family(word).isEmpty()) {
            family = word;
        } else {
            typed = family.isEmpty() ? word : family + " " + word;
            command = CommandTable.named(typed);
            accept(command.flags());
        }
    }

    /** Takes a whole run of operands, since picocli copies all remaining words each time it calls this. */
    private final class OperandReader implements IParameterConsumer {
        @Override
        public void consumeParameters(Stack<String> rest, ArgSpec operand, CommandSpec spec) {
            do {
                operand(plain(rest.pop()));
            } while (!rest.isEmpty() && !rest.peek().startsWith("-"));
        }
    }

    /** Notes each use of a flag, since their order counts. */
    private final class FlagReader implements IParameterPreprocessor {
        private final Flag flag;

        FlagReader(Flag flag) {
            this.flag = flag;
        }

        @Override
        public boolean preprocess(Stack<String> rest, CommandSpec spec, ArgSpec option, Map<String, Object> found) {
            if (rest.size() < flag.arity() || (flag.arity() == 0 && "=".equals(found.get("separator")))) {
                throw new Failure("The flag " + flag.name() + " is used as \"" + flag.usage() + "\".");
            }
            List<String> values = new ArrayList<>();
            while (values.size() < flag.arity()) {
                values.add(plain(rest.pop()));
            }
            uses.add(new Arguments.Use(flag, values));
            return true;
        }
    }

    private static String shielded(String word) {
        if (!word.startsWith("-") || word.startsWith("--")) {
            return word;
        }
        int end = 1;
        while (end < word.length() && (Character.isLetter(word.charAt(end)) || word.charAt(end) == '?')) {
            end++;
        }
        return end == word.length() ? word : word.substring(0, end) + SHIELD + word.substring(end);
    }

    private static String plain(String word) {
        return word.replace(SHIELD, "");
    }

    /** The flag with which a word starts. */
    private static String flagIn(String word) {
        String plain = plain(word);
        return word.startsWith("--") ? plain.split("=", 2)[0] : plain.substring(0, plain.offsetByCodePoints(0, 2));
    }
}
