package fsvs.cli;

import fsvs.cli.command.Command;
import fsvs.cli.command.Exit;
import fsvs.cli.command.Flag;
import fsvs.cli.command.Invocation;
import fsvs.config.Option;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The help texts, made from the command definitions. */
final class Help {
    static final String OPTION_SOURCES =
            "An option is set by -o NAME=VALUE, by the variable FSVS_NAME, in the file config in the working copy's conf folder, or in the conf area's; the first wins.";

    private static final int WIDTH = 79;

    private Help() {}

    static String versionNumber() {
        return Objects.requireNonNullElse(Help.class.getPackage().getImplementationVersion(), "unreleased");
    }

    static String version() {
        return "FSVS for Java, an independent implementation; version fsvs-" + versionNumber();
    }

    static int run(Invocation call) {
        String topic = String.join(" ", call.arguments().operands(0, 2));
        List<Command> family = Commands.family(topic);
        call.output()
                .text(
                        topic.isEmpty()
                                ? overview()
                                : topic.equals("options")
                                        ? options()
                                        : family.isEmpty() ? of(Commands.named(topic)) : summaries(family));
        return Exit.OK;
    }

    static String overview() {
        return version() + "\n\nUsage: fsvs COMMAND [FLAGS] [ARGUMENTS]\n\nCommands:\n" + summaries(Commands.all())
                + "\nFlags of every command:\n" + flags(Flag.COMMON)
                + "\n\"fsvs help COMMAND\" describes a command, \"fsvs help options\" the options.\nTo begin: fsvs setup /etc\n";
    }

    private static String summaries(List<Command> commands) {
        return commands.stream()
                .map(command -> row(command.name(), command.summary()))
                .collect(Collectors.joining());
    }

    static String of(Command command) {
        return command.synopsis() + "\n"
                + (command.aliases().isEmpty() ? "" : "Aliases: " + String.join(", ", command.aliases()) + "\n") + "\n"
                + wrap("", command.description(), "")
                + (command.flags().isEmpty() ? "" : "\nFlags:\n" + flags(command.flags())) + "\nExample:\n"
                + command.example().indent(2);
    }

    private static String flags(List<Flag> flags) {
        return flags.stream().map(flag -> row(flag.usage(), flag.summary())).collect(Collectors.joining());
    }

    private static String options() {
        return wrap("", OPTION_SOURCES, "")
                + "\n"
                + Stream.of(Option.values())
                        .map(option -> row(option.label(), describe(option)))
                        .collect(Collectors.joining());
    }

    static String describe(Option option) {
        String words = option.words().startsWith("yes no") ? "yes no" : option.words();
        return option.summary()
                + (words.isEmpty() ? "" : " Values: " + words.replace(" ", ", ") + ".")
                + (option.byDefault().isEmpty() ? "" : " Default: " + option.byDefault() + ".");
    }

    private static String row(String name, String text) {
        return wrap("  " + name + " ".repeat(Math.max(2, 22 - name.length())), text, " ".repeat(24));
    }

    private static String wrap(String first, String text, String indent) {
        StringBuilder all = new StringBuilder();
        StringBuilder line = new StringBuilder(first);
        String separator = "";
        for (String word : text.split(" ", -1)) {
            if (!separator.isEmpty() && line.length() + 1 + word.length() > WIDTH) {
                all.append(line).append('\n');
                line = new StringBuilder(indent);
                separator = "";
            }
            line.append(separator).append(word);
            separator = " ";
        }
        return all.append(line).append('\n').toString();
    }
}
