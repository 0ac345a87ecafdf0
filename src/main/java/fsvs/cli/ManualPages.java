package fsvs.cli;

import fsvs.internal.command.Command;
import fsvs.internal.command.Flag;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.IHelpSectionRenderer;
import picocli.CommandLine.Model.UsageMessageSpec;

/**
 * The manual pages: picocli's usage messages with their sections rendered as roff. picocli's own generator writes
 * AsciiDoc, which every build would need Ruby to convert.
 */
final class ManualPages {
    private ManualPages() {}

    static String commands() {
        CommandLine root = PicocliModels.empty("fsvs");
        PicocliModels.addFlags(root.getCommandSpec(), Flag.COMMON);
        StringBuilder page = new StringBuilder(title("FSVS 1"))
                .append(".SH NAME\nfsvs \\- version a live file tree, with all its metadata, in Subversion\n")
                .append(".SH SYNOPSIS\n.B fsvs\nCOMMAND [FLAGS] [ARGUMENTS]\n.SH FLAGS\n")
                .append(items(Help.flagRows(root.getHelp())));
        for (HelpGroup group : HelpGroup.values()) {
            page.append(".SH ")
                    .append(roff(group.heading().toUpperCase(Locale.ROOT)))
                    .append('\n');
            group.commands().stream()
                    .filter(command -> !command.isHidden())
                    .forEach(command -> page.append(section(command)));
        }
        return page.append(".SH HELP\n")
                .append(section(Help.COMMAND))
                .append(".SH EXIT STATUS\n0 for success, 1 if differences or conflicts remain, 2 for an error.\n")
                .append(".SH SEE ALSO\n.BR fsvs\\-options (5),\nand the guides in share/doc/fsvs\\-java.\n")
                .toString();
    }

    private static String section(Command command) {
        List<String> aliases = AbbreviableNames.aliasesOf(command.name());
        String description =
                command.description() + (aliases.isEmpty() ? "" : " Aliases: " + String.join(", ", aliases) + ".");
        Map<String, IHelpSectionRenderer> sections = Map.of(
                UsageMessageSpec.SECTION_KEY_HEADER,
                help -> ".SS " + roff(command.name()) + "\n",
                UsageMessageSpec.SECTION_KEY_SYNOPSIS,
                help -> ".nf\n" + roff(command.synopsis()) + "\n.fi\n",
                UsageMessageSpec.SECTION_KEY_DESCRIPTION,
                help -> ".PP\n" + roff(description) + "\n",
                UsageMessageSpec.SECTION_KEY_OPTION_LIST,
                help -> items(Help.flagRows(help)),
                UsageMessageSpec.SECTION_KEY_FOOTER,
                help -> ".PP\nExample:\n.RS\n" + roff(command.example()).replace("\n", "\n.br\n") + "\n.RE\n");
        return PicocliModels.described(command).setHelpSectionMap(sections).getUsageMessage(Ansi.OFF);
    }

    static String options() {
        return title("FSVS\\-OPTIONS 5") + ".SH NAME\nfsvs\\-options \\- the options of fsvs\n.SH DESCRIPTION\n"
                + roff(Help.OPTION_SOURCES) + "\n.SH OPTIONS\n" + items(Help.optionRows())
                + ".SH SEE ALSO\n.BR fsvs (1)\n";
    }

    private static String title(String nameAndSection) {
        return ".TH " + nameAndSection + " \"\" \"fsvs " + Help.versionNumber() + "\"\n";
    }

    private static String items(Stream<Map.Entry<String, String>> items) {
        return items.map(item -> ".TP\n\\fB" + roff(item.getKey()) + "\\fR\n" + roff(item.getValue()) + "\n")
                .collect(Collectors.joining());
    }

    private static String roff(String text) {
        return text.replace("\\", "\\e")
                .replace("-", "\\-")
                .replace("'", "\\(aq")
                .replaceAll("(?m)^\\.", "\\\\&.");
    }
}
