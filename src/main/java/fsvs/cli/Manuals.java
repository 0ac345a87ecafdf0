package fsvs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import fsvs.cli.command.Command;
import fsvs.cli.command.Flag;
import fsvs.config.Option;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Writes the manual pages and shell completions, all from the command definitions. The build runs it. */
public final class Manuals {
    private Manuals() {}

    /** The argument is the image's {@code share} directory. */
    public static void main(String[] arguments) {
        Map.of(
                        "man/man1/fsvs.1",
                        commandsPage(),
                        "man/man5/fsvs-options.5",
                        optionsPage(),
                        "bash-completion/completions/fsvs",
                        bash(),
                        "zsh/vendor-completions/_fsvs",
                        zsh())
                .forEach((name, text) -> {
                    String file = HostPaths.join(arguments[0], name);
                    HostFiles.makeDirectories(HostPaths.parent(file), 0755, 0755);
                    HostFiles.replace(file, 0644, text.getBytes(UTF_8));
                });
    }

    private static String roff(String text) {
        return text.replace("\\", "\\e")
                .replace("-", "\\-")
                .replace("'", "\\(aq")
                .replaceAll("(?m)^\\.", "\\\\&.");
    }

    private static String items(Stream<Map.Entry<String, String>> items) {
        return items.map(item -> ".TP\n\\fB" + roff(item.getKey()) + "\\fR\n" + roff(item.getValue()) + "\n")
                .collect(Collectors.joining());
    }

    private static String flags(List<Flag> flags) {
        return items(flags.stream().map(flag -> Map.entry(flag.usage(), flag.summary())));
    }

    private static String commandsPage() {
        StringBuilder page = new StringBuilder(".TH FSVS 1 \"\" \"fsvs " + Help.versionNumber() + "\"\n" + """
                .SH NAME
                fsvs \\- version a live file tree, with all its metadata, in Subversion
                .SH SYNOPSIS
                .B fsvs
                COMMAND [FLAGS] [ARGUMENTS]
                .SH FLAGS
                """)
                .append(flags(Flag.COMMON))
                .append(".SH COMMANDS\n");
        for (Command command : Commands.all()) {
            page.append(".SS ")
                    .append(roff(command.name()))
                    .append("\n.nf\n")
                    .append(roff(command.synopsis()))
                    .append("\n.fi\n.PP\n")
                    .append(roff(command.description()))
                    .append(
                            command.aliases().isEmpty()
                                    ? ""
                                    : roff(" Aliases: " + String.join(", ", command.aliases()) + "."))
                    .append('\n')
                    .append(flags(command.flags()))
                    .append(".PP\nExample:\n.RS\n")
                    .append(roff(command.example()).replace("\n", "\n.br\n"))
                    .append("\n.RE\n");
        }
        return page.append(
                        ".SH EXIT STATUS\n0 for success, 1 if differences or conflicts remain, 2 for an error.\n.SH SEE ALSO\n.BR fsvs\\-options (5),\nand the guides in share/doc/fsvs\\-java.\n")
                .toString();
    }

    private static String optionsPage() {
        return ".TH FSVS\\-OPTIONS 5 \"\" \"fsvs " + Help.versionNumber()
                + "\"\n.SH NAME\nfsvs\\-options \\- the options of fsvs\n.SH DESCRIPTION\n" + roff(Help.OPTION_SOURCES)
                + "\n.SH OPTIONS\n"
                + items(Stream.of(Option.values()).map(option -> Map.entry(option.label(), Help.describe(option))))
                + ".SH SEE ALSO\n.BR fsvs (1)\n";
    }

    /** The arms of a shell {@code case} on "FIRST SECOND", the words before the cursor that are no flags; they set {@code choices} and {@code flags}. */
    private static String arms() {
        Map<String, List<String>> families = new LinkedHashMap<>();
        StringBuilder arms = new StringBuilder();
        for (Command command : Commands.all()) {
            String[] words = command.name().split(" ", -1);
            families.computeIfAbsent(words[0], word -> new ArrayList<>())
                    .addAll(List.of(words).subList(1, words.length));
            String names = words.length > 1
                    ? "'" + command.name() + "'"
                    : Stream.concat(Stream.of(command.name()), command.aliases().stream())
                            .map(name -> "'" + name + " '*")
                            .collect(Collectors.joining("|"));
            arms.append("        ")
                    .append(names)
                    .append(") flags='")
                    .append(command.flags().stream().map(Flag::name).collect(Collectors.joining(" ")))
                    .append("' ;;\n");
        }
        families.forEach((word, members) -> arms.append(
                members.isEmpty() ? "" : "        '" + word + " ') choices='" + String.join(" ", members) + "' ;;\n"));
        return "        ' '|'help ') choices='" + String.join(" ", families.keySet()) + "' ;;\n" + arms;
    }

    private static String shared(String wordsBefore, String previous, String current) {
        return """
                    local word first= second= skip= choices= flags=
                    for word in %s; do
                        if [ -n "$skip" ]; then skip=; continue; fi
                        case $word in
                            -[oWDrmFfu]) skip=1 ;;
                            -*) ;;
                            *) if [ -z "$first" ]; then first=$word; elif [ -z "$second" ]; then second=$word; fi ;;
                        esac
                    done
                    case "$first $second" in
                %s    esac
                    case %s in -*) choices="$flags %s" ;; esac
                    [ "%s" != -o ] || choices='%s'
                """.formatted(
                wordsBefore,
                arms(),
                current,
                Flag.COMMON.stream().map(Flag::name).collect(Collectors.joining(" ")),
                previous,
                Stream.of(Option.values()).map(option -> option.label() + "=").collect(Collectors.joining(" ")));
    }

    private static String bash() {
        return "_fsvs() {\n" + shared("\"${COMP_WORDS[@]:1:COMP_CWORD-1}\"", "$3", "$2") + """
                    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$2")
                    [ "$3" != -o ] || compopt -o nospace 2>/dev/null || true
                    return 0
                }
                complete -o default -F _fsvs fsvs
                """;
    }

    private static String zsh() {
        return "#compdef fsvs\n" + shared("\"${(@)words[2,CURRENT-1]}\"", "$words[CURRENT-1]", "$words[CURRENT]") + """
                    if [ -z "$choices" ]; then _files; elif [ "$words[CURRENT-1]" = -o ]; then compadd -S '' -- ${=choices}; else compadd -- ${=choices}; fi
                """;
    }
}
