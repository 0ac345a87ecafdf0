package fsvs.internal.command.history;

import fsvs.content.Annotation;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.JsonLines;
import fsvs.internal.command.output.Output;
import fsvs.internal.command.vendor.VendorCommands;
import fsvs.internal.command.vendor.VendorViews;
import fsvs.internal.copy.watcher.EditorsMessage;
import fsvs.internal.feature.history.FormerPathFinder;
import fsvs.repository.Blame;
import fsvs.workingcopy.WorkingCopy;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** {@code cat} and {@code blame}. */
final class CatAndBlameCommands {
    static final Command CAT = new Command(
            "cat",
            "PATH",
            "Print the committed text of a file.",
            "fsvs cat -r 12 /etc/fstab",
            List.of(Flag.REVISION, Flag.VENDOR, Flag.JSON),
            CatAndBlameCommands::cat);

    static final Command BLAME = new Command(
            "blame",
            "PATH",
            "Show which revision and author brought each committed line of a file. With -v the dates are shown too, and the program and unit that a watcher has seen.",
            "fsvs blame /etc/fstab",
            List.of(Flag.REVISION, Flag.JSON),
            CatAndBlameCommands::blame);

    private CatAndBlameCommands() {}

    private static int cat(Invocation call) {
        if (VendorCommands.isAskedOfVendor(call)) {
            return VendorViews.cat(call);
        }
        List<String> paths = call.arguments().operands(1, 1);
        try (WorkingCopy copy = call.copyHolding(paths)) {
            FormerPathFinder.cat(copy, copy.pathOf(paths.getFirst()), call.revision(), call.output().stream());
            return ExitStatus.OK;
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
                    FormerPathFinder.blame(copy, copy.pathOf(paths.getFirst()), call.revision(), actors)) {
                Blame.Origin origin = line.origin();
                String by = actors.getOrDefault(origin.revision(), "");
                // A server's author is the host's login, and the daily hook's is whoever ran it.
                String author = EditorsMessage.lastPersonIn(by).orElse(origin.author());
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
            return ExitStatus.OK;
        }
    }
}
