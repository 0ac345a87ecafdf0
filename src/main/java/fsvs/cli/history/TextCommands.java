package fsvs.cli.history;

import fsvs.cli.command.Command;
import fsvs.cli.command.Exit;
import fsvs.cli.command.Flag;
import fsvs.cli.command.Invocation;
import fsvs.cli.output.JsonLines;
import fsvs.cli.output.Output;
import fsvs.content.Annotation;
import fsvs.history.Former;
import fsvs.repository.Blame;
import fsvs.watch.link.Attribution;
import fsvs.workingcopy.WorkingCopy;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** {@code cat} and {@code blame}. */
final class TextCommands {
    static final Command CAT = new Command(
            "cat",
            "PATH",
            "Print the committed text of a file.",
            "fsvs cat -r 12 /etc/fstab",
            List.of(Flag.REVISION),
            TextCommands::cat);

    static final Command BLAME = new Command(
            "blame",
            "PATH",
            "Show which revision and author brought each committed line of a file. With -v the dates are shown too, and the program and unit that a watcher has seen.",
            "fsvs blame /etc/fstab",
            List.of(Flag.REVISION, Flag.JSON),
            TextCommands::blame);

    private TextCommands() {}

    private static int cat(Invocation call) {
        List<String> paths = call.arguments().operands(1, 1);
        try (WorkingCopy copy = call.copyHolding(paths)) {
            Former.cat(copy, copy.pathOf(paths.getFirst()), call.revision(), call.output().stream());
            return Exit.OK;
        }
    }

    private static int blame(Invocation call) {
        List<String> paths = call.arguments().operands(1, 1);
        try (WorkingCopy copy = call.copyHolding(paths)) {
            Output output = call.output();
            JsonLines json = call.json();
            boolean dated = call.verbosity(copy.options()).isVerbose();
            call.page();
            int number = 0;
            Map<Long, String> actors = new HashMap<>();
            for (Annotation.Line<Blame.Origin> line :
                    Former.blame(copy, copy.pathOf(paths.getFirst()), call.revision(), actors)) {
                Blame.Origin origin = line.origin();
                String by = actors.getOrDefault(origin.revision(), "");
                // A server's author is the host's login, and the daily hook's is whoever ran it.
                String author = Attribution.lastPersonIn(by).orElse(origin.author());
                String text = line.text().toString();
                if (json != null) {
                    json.print(HistoryJson.blamed(++number, line, by));
                } else {
                    output.text(String.format(
                                    Locale.ROOT,
                                    "%6d %10s ",
                                    origin.revision(),
                                    author.isEmpty() ? "-" : output.safe(author))
                            + (dated ? output.safe(origin.date()) + " " : "")
                            + (dated && !by.isEmpty() ? "(by " + output.safe(by) + ") " : "")
                            + output.safeLines(text)
                            + (text.endsWith("\n") ? "" : "\n"));
                }
            }
            return Exit.OK;
        }
    }
}
