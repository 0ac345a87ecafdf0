package fsvs.cli.history;

import fsvs.cli.command.Command;
import fsvs.cli.command.Exit;
import fsvs.cli.command.Flag;
import fsvs.cli.command.Invocation;
import fsvs.cli.output.Colour;
import fsvs.cli.output.JsonForms;
import fsvs.cli.output.JsonLines;
import fsvs.cli.output.Output;
import fsvs.cli.replica.ReplicaCommands;
import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.content.Annotation;
import fsvs.repository.Blame;
import fsvs.tree.TreePath;
import fsvs.workingcopy.History;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;
import java.util.Locale;

/** {@code log}, {@code blame} and {@code cat}. */
final class LogCommand {
    static final Command BLAME = new Command(
            "blame",
            "PATH",
            "Show which revision and author brought each committed line of a file. With -v the dates are shown too.",
            "fsvs blame /etc/fstab",
            List.of(Flag.REVISION),
            LogCommand::blame);

    private static final String RULE = "-".repeat(72);

    static final Command LOG = new Command(
            "log",
            "[-r REV[:REV]] [PATH]",
            "Show commit messages, newest first. With -v the changed paths are listed too.",
            "fsvs log -v -r 10:HEAD /etc/ssh",
            List.of(Flag.REVISION, Flag.URL, Flag.JSON, ReplicaCommands.AS_LOG),
            LogCommand::run);
    static final Command CAT = new Command(
            "cat",
            "PATH",
            "Print the committed text of a file.",
            "fsvs cat -r 12 /etc/fstab",
            List.of(Flag.REVISION),
            LogCommand::cat);

    private LogCommand() {}

    private static int run(Invocation call) {
        if (call.arguments().has(ReplicaCommands.AS_LOG)) {
            return ReplicaCommands.log(call);
        }
        List<String> paths = call.arguments().operands(0, 1);
        try (WorkingCopy copy = call.copyHolding(paths)) {
            Output output = call.output();
            Options options = copy.options();
            List<String> style = List.of(options.text(Option.LOG_OUTPUT).split(",", -1));
            boolean coloured = Colour.wanted(Option.LOG_OUTPUT, style.contains("color"), options, output);
            boolean verbose = call.verbosity(options).isVerbose();
            TreePath path = Invocation.places(copy, paths).getFirst();
            JsonLines json = call.json();
            if (json != null) {
                History.log(
                        copy,
                        path,
                        call.revisionRange(),
                        call.selectedUrl(copy),
                        verbose,
                        entry -> json.print(JsonForms.log(entry, path, verbose)));
                return Exit.OK;
            }
            History.log(copy, path, call.revisionRange(), call.selectedUrl(copy), verbose, entry -> {
                List<String> lines = entry.message().isEmpty()
                        ? List.of("")
                        : List.of(entry.message().split("\n", -1));
                output.line((coloured ? Colour.BLUE.start() : "") + RULE);
                output.line((coloured ? Colour.GREEN.start() : "") + "r" + entry.revision() + " | "
                        + output.safe(entry.author()) + " | " + output.safe(entry.date()) + " | " + lines.size()
                        + (lines.size() == 1 ? " line" : " lines"));
                output.text(coloured ? Colour.RESET : "");
                if (verbose) {
                    output.line("Changed paths:");
                    entry.changes().keySet().stream()
                            .filter(changed -> path.contains(changed) && !changed.isRoot())
                            .map(TreePath::bytes)
                            .sorted()
                            .forEach(changed -> output.line("  " + output.safe(changed.toString())));
                }
                output.line("");
                lines.forEach(line -> output.line(
                        (style.contains("indent") && !line.isEmpty() ? "  " : "") + output.safeLines(line)));
            });
            output.text(coloured ? Colour.BLUE.start() + RULE + "\n" + Colour.RESET : RULE + "\n");
            return Exit.OK;
        }
    }

    private static int blame(Invocation call) {
        List<String> paths = call.arguments().operands(1, 1);
        try (WorkingCopy copy = call.copyHolding(paths)) {
            Output output = call.output();
            boolean dated = call.verbosity(copy.options()).isVerbose();
            for (Annotation.Line<Blame.Origin> line :
                    History.blame(copy, copy.pathOf(paths.getFirst()), call.revision())) {
                Blame.Origin origin = line.origin();
                String text = line.text().toString();
                output.text(String.format(
                                Locale.ROOT,
                                "%6d %10s ",
                                origin.revision(),
                                origin.author().isEmpty() ? "-" : output.safe(origin.author()))
                        + (dated ? output.safe(origin.date()) + " " : "")
                        + output.safeLines(text)
                        + (text.endsWith("\n") ? "" : "\n"));
            }
            return Exit.OK;
        }
    }

    private static int cat(Invocation call) {
        List<String> paths = call.arguments().operands(1, 1);
        try (WorkingCopy copy = call.copyHolding(paths)) {
            History.cat(copy, copy.pathOf(paths.getFirst()), call.revision(), call.output().stream());
            return Exit.OK;
        }
    }
}
