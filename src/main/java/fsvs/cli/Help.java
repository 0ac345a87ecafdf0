package fsvs.cli;

import fsvs.config.Option;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.Help.Column;
import picocli.CommandLine.Help.TextTable;
import picocli.CommandLine.Model.UsageMessageSpec;

/** {@code help}: picocli's usage messages, with lists in two columns. */
final class Help {
    static final Command COMMAND = new Command(
            "help",
            "[COMMAND|options]",
            "Describe the commands or the options.",
            "fsvs help update",
            List.of(),
            Help::run);

    static final String OPTION_SOURCES =
            "An option is set by -o NAME=VALUE, by the variable FSVS_NAME, in the file config in the working copy's conf folder, or in the conf area's; the first wins.";

    private static final List<String> EVERYDAY =
            List.of("setup", "status", "diff", "commit", "log", "restore", "update", "doctor");
    private static final int WIDTH = 80;
    private static final int NAME_WIDTH = 23;

    private Help() {}

    static String versionNumber() {
        return Objects.requireNonNullElse(Help.class.getPackage().getImplementationVersion(), "unreleased");
    }

    static String version() {
        return "FSVS for Java, an independent implementation; version fsvs-" + versionNumber();
    }

    private static int run(Invocation call) {
        call.output().text(on(String.join(" ", call.arguments().operands(0, 2))));
        return ExitStatus.OK;
    }

    private static String on(String topic) {
        if (topic.isEmpty()) {
            return overview();
        }
        if (topic.equals("options")) {
            return options();
        }
        List<Command> family = CommandTable.family(topic);
        return family.isEmpty() ? of(CommandTable.named(topic)) : summaries(family);
    }

    static String overview() {
        CommandLine line = PicocliModels.empty("fsvs");
        PicocliModels.addFlags(line.getCommandSpec(), Flag.COMMON);
        line.getHelpSectionMap().put(UsageMessageSpec.SECTION_KEY_DESCRIPTION, help -> commandList());
        line.getCommandSpec()
                .usageMessage()
                .header(version(), "")
                .customSynopsis("fsvs COMMAND [FLAGS] [ARGUMENTS]")
                .optionListHeading("%nFlags of every command:%n")
                .footer(
                        "",
                        "\"fsvs help COMMAND\" describes a command, \"fsvs help options\" the options.",
                        "To begin: fsvs setup /etc");
        return render(line);
    }

    private static String commandList() {
        StringBuilder list = new StringBuilder("\nEveryday commands:\n")
                .append(summaries(EVERYDAY.stream().map(CommandTable::named).toList()));
        for (HelpGroup group : HelpGroup.values()) {
            list.append('\n').append(group.heading()).append(":\n");
            list.append(summaries(group.commands().stream()
                    .filter(command -> !command.isHidden() && !EVERYDAY.contains(command.name()))
                    .toList()));
        }
        return list.toString();
    }

    private static String summaries(List<Command> commands) {
        return table(commands.stream().map(command -> Map.entry(command.name(), command.summary())));
    }

    static String of(Command command) {
        CommandLine line = PicocliModels.described(command);
        List<String> aliases = AbbreviableNames.aliasesOf(command.name());
        // These two are not wrapped, so that they can be pasted.
        line.getHelpSectionMap()
                .put(UsageMessageSpec.SECTION_KEY_SYNOPSIS, help -> String.join("\n       ", command.forms()) + "\n");
        line.getHelpSectionMap()
                .put(
                        UsageMessageSpec.SECTION_KEY_FOOTER,
                        help -> "\nExample:\n" + command.example().indent(2));
        line.getCommandSpec()
                .usageMessage()
                .descriptionHeading(aliases.isEmpty() ? "%n" : "Aliases: " + String.join(", ", aliases) + "%n%n")
                .description(PicocliModels.literal(command.description()))
                .optionListHeading("%nFlags:%n");
        return render(line);
    }

    private static String options() {
        CommandLine line = PicocliModels.empty("options");
        line.getCommandSpec().usageMessage().description(OPTION_SOURCES, "");
        line.setHelpSectionKeys(List.of(UsageMessageSpec.SECTION_KEY_DESCRIPTION));
        return render(line) + table(optionRows());
    }

    /** Each option's name, with what there is to say of it. */
    static Stream<Map.Entry<String, String>> optionRows() {
        return Stream.of(Option.values()).map(option -> Map.entry(option.label(), describe(option)));
    }

    private static String describe(Option option) {
        String words = option.words().startsWith("yes no") ? "yes no" : option.words();
        return option.summary()
                + (words.isEmpty() ? "" : " Values: " + words.replace(" ", ", ") + ".")
                + (option.byDefault().isEmpty() ? "" : " Default: " + option.byDefault() + ".");
    }

    /** Each flag of a model as it is typed, with its description. */
    static Stream<Map.Entry<String, String>> flagRows(CommandLine.Help help) {
        return help.commandSpec().options().stream()
                .map(option -> Map.entry(
                        option.names()[0] + (option.arity().max() == 0 ? "" : " " + option.paramLabel()),
                        String.join(" ", option.description())));
    }

    private static String render(CommandLine line) {
        line.getHelpSectionMap().put(UsageMessageSpec.SECTION_KEY_OPTION_LIST, help -> table(flagRows(help)));
        return line.setUsageHelpWidth(WIDTH).getUsageMessage(Ansi.OFF);
    }

    private static String table(Stream<Map.Entry<String, String>> rows) {
        TextTable table = TextTable.forColumns(
                CommandLine.Help.defaultColorScheme(Ansi.OFF),
                new Column(NAME_WIDTH, 2, Column.Overflow.SPAN),
                new Column(WIDTH - NAME_WIDTH, 1, Column.Overflow.WRAP));
        table.indentWrappedLines = 0;
        rows.forEach(row -> table.addRowValues(row.getKey(), row.getValue()));
        return table.toString();
    }
}
