package fsvs.cli;

import static java.util.Objects.requireNonNull;

import fsvs.config.Option;
import fsvs.internal.command.Command;
import fsvs.internal.command.Flag;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;

/** Makes picocli's models from the definitions of commands and flags. */
final class PicocliModels {
    private PicocliModels() {}

    static CommandLine empty(String name) {
        // Every value stays a string, and picocli would look for some twenty converters by reflection.
        System.setProperty("picocli.converters.excludes", ".*");
        // Its search for Groovy would open every jar.
        System.setProperty("picocli.disable.closures", "true");
        return new CommandLine(CommandSpec.create().interpolateVariables(false).name(name));
    }

    static OptionSpec.Builder option(Flag flag) {
        return OptionSpec.builder(flag.names().toArray(new String[0]))
                .type(flag.arity() == 0 ? boolean.class : String.class)
                .hasInitialValue(false);
    }

    /** A command with its texts and its own flags. */
    static CommandLine described(Command command) {
        CommandLine line = empty(command.name().substring(command.name().indexOf(' ') + 1));
        CommandSpec spec = line.getCommandSpec();
        // The shell would take the alias "?" for a pattern in the completion script. "undo" is a command too.
        spec.aliases(AbbreviableNames.aliasesOf(command.name()).stream()
                .filter(alias -> !alias.equals("?") && !alias.equals("undo"))
                .toArray(String[]::new));
        spec.usageMessage().hidden(command.isHidden());
        addFlags(spec, command.flags());
        return line;
    }

    /** Adds those flags whose names are still free. */
    static void addFlags(CommandSpec spec, List<Flag> flags) {
        for (Flag flag : flags) {
            if (!spec.optionsMap().containsKey(flag.name())) {
                spec.addOption(described(flag));
            }
        }
    }

    private static OptionSpec described(Flag flag) {
        OptionSpec.Builder option = option(flag).paramLabel(flag.values()).description(literal(flag.summary()));
        if (flag.equals(Flag.OPTION)) {
            option.completionCandidates(
                    Stream.of(Option.values()).map(one -> one.label() + "=").toList());
        }
        return option.build();
    }

    /** picocli takes every text for a format. */
    static String literal(String text) {
        return text.replace("%", "%%");
    }

    /** All commands, for completion and suggestions. No command that works needs this. */
    static CommandLine tree() {
        CommandLine root = withCommonFlags(empty("fsvs"));
        for (Command command : CommandTable.all()) {
            int space = command.name().indexOf(' ');
            CommandLine parent = space < 0 ? root : family(root, command.name().substring(0, space));
            parent.addSubcommand(withCommonFlags(described(command)));
        }
        List<String> topics = new ArrayList<>(List.of("options"));
        root.getSubcommands().values().stream()
                .filter(line -> !line.getCommandSpec().usageMessage().hidden())
                .map(CommandLine::getCommandName)
                .distinct()
                .forEach(topics::add);
        requireNonNull(root.getSubcommands().get("help"))
                .getCommandSpec()
                .addPositional(PositionalParamSpec.builder()
                        .index("0")
                        .paramLabel("TOPIC")
                        .completionCandidates(topics)
                        .build());
        return root;
    }

    private static CommandLine family(CommandLine root, String name) {
        if (!root.getSubcommands().containsKey(name)) {
            root.addSubcommand(withCommonFlags(empty(name)));
        }
        return requireNonNull(root.getSubcommands().get(name));
    }

    private static CommandLine withCommonFlags(CommandLine line) {
        addFlags(line.getCommandSpec(), Flag.COMMON);
        return line;
    }
}
