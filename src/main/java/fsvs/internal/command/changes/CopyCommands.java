package fsvs.internal.command.changes;

import fsvs.config.TextFile;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.Output;
import fsvs.internal.command.output.PathDisplay;
import fsvs.internal.command.output.Verbosity;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.OpenFile;
import fsvs.scan.CopyDetector;
import fsvs.scan.Scope;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.CopyMarks;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** {@code copy}, {@code uncopy} and {@code copyfrom-detect}. */
final class CopyCommands {

    static final Command COPY = new Command(
            "copy",
            "SOURCE DESTINATION\ndump\nload",
            "Record that an entry was copied or moved, so that its history goes on. Nothing is copied on disk. load reads a source line, a destination line and a line with a dot, for each copy.",
            "mv hosts hosts.old && fsvs mv hosts hosts.old",
            List.of(Flag.REVISION),
            CopyCommands::copy);
    static final Command UNCOPY = new Command(
            "uncopy",
            "DESTINATION...",
            "Make a recorded copy a plain new entry again.",
            "fsvs uncopy hosts.old",
            List.of(),
            CopyCommands::uncopy);
    static final Command COPYFROM_DETECT = new Command(
            "copyfrom-detect",
            "[PATH...]",
            "List the possible sources of new entries. They are found by md5, inode, name, dirlist and manber (shared blocks).",
            "fsvs copyfrom-detect -v",
            List.of(),
            CopyCommands::detect);

    private CopyCommands() {}

    private static int copy(Invocation call) {
        List<String> operands = call.arguments().operands(0, 2);
        boolean pair = operands.size() == 2;
        try (WorkingCopy copy = call.copyHolding(pair ? operands : List.of())) {
            if (pair) {
                CopyMarks.copy(
                        copy,
                        List.of(new CopyMarks.Pair(copy.pathOf(operands.get(0)), copy.pathOf(operands.get(1)))),
                        call.revision());
                warnIfNotDone(call, copy, operands.get(0), operands.get(1));
            } else if (operands.isEmpty() || operands.getFirst().equals("dump")) {
                call.arguments().ignore(Flag.REVISION);
                dump(call, copy);
            } else if (operands.getFirst().equals("load")) {
                load(call, copy);
            } else {
                throw call.arguments().usage("The destination is missing.");
            }
            return ExitStatus.OK;
        }
    }

    /** Warns if the file was not copied or moved, since users of git or svn expect this command to do that. */
    private static void warnIfNotDone(Invocation call, WorkingCopy copy, String source, String destination) {
        boolean move = call.arguments().word().startsWith("m");
        boolean arrived = copy.disk().stat(copy.pathOf(destination)) != null;
        if (!arrived
                || (move && !call.arguments().has(Flag.REVISION) && copy.disk().stat(copy.pathOf(source)) != null)) {
            call.arguments()
                    .warn("\"" + source + "\" has not been " + (move ? "moved" : "copied") + ": "
                            + (arrived ? "it is still there" : "\"" + destination + "\" does not exist")
                            + ". This command only records it; use " + (move ? "mv" : "cp -a")
                            + " for the file itself, or \"fsvs uncopy\" to take the record back.");
        }
    }

    private static void dump(Invocation call, WorkingCopy copy) {
        Output output = call.output();
        List<CopyMarks.Pending> pending = CopyMarks.pending(copy);
        output.text(pending.stream()
                .map(one -> output.safe(one.source()) + "\n"
                        + output.safe(one.destination().toString()) + "\n")
                .collect(Collectors.joining(".\n")));
        if (pending.isEmpty()) {
            output.line("No copyfrom information was written.");
        } else if (call.verbosity(copy.options()).isVerbose()) {
            output.line(relations(pending.size()) + ".");
        }
    }

    private static String relations(int count) {
        return count + " copyfrom relation" + (count == 1 ? "" : "s");
    }

    /** Names are taken as they are written, since they may start with # or a space. */
    private static void load(Invocation call, WorkingCopy copy) {
        List<String> lines = TextFile.decode("standard input", HostFiles.readAll(OpenFile.standardInput()))
                .lines()
                .filter(line -> !line.isBlank())
                .toList();
        List<CopyMarks.Pair> pairs = new ArrayList<>();
        for (int at = 0; at < lines.size(); at += 3) {
            if (at + 1 == lines.size()
                    || (at + 2 < lines.size() && !lines.get(at + 2).strip().equals("."))) {
                throw new Failure("Expected a source line, a destination line and a line with a dot, starting at \""
                        + lines.get(at) + "\".");
            }
            pairs.add(new CopyMarks.Pair(loaded(copy, lines.get(at)), loaded(copy, lines.get(at + 1))));
        }
        CopyMarks.copy(copy, pairs, call.revision());
        if (call.verbosity(copy.options()).showsLines()) {
            call.output().line(relations(pairs.size()) + " loaded.");
        }
    }

    /** A path from the root, or a URL as {@code dump} prints it. Stray spaces are dropped unless the name has them. */
    private static TreePath loaded(WorkingCopy copy, String line) {
        String path = copy.urls().all().stream()
                .map(url -> url.shown() + "/")
                .filter(line::startsWith)
                .findFirst()
                .map(url -> line.substring(url.length()))
                .orElse(line);
        UnaryOperator<String> absolute = name -> name.startsWith("/") ? name : HostPaths.join(copy.root(), name);
        return copy.pathOf(absolute.apply(copy.isKnown(copy.pathOf(absolute.apply(path))) ? path : path.strip()));
    }

    private static int uncopy(Invocation call) {
        List<String> paths = call.arguments().operands(1, Integer.MAX_VALUE);
        try (WorkingCopy copy = call.copyHolding(paths)) {
            CopyMarks.uncopy(copy, Invocation.known(copy, paths));
            return ExitStatus.OK;
        }
    }

    private static int detect(Invocation call) {
        List<String> operands = call.arguments().operands();
        try (WorkingCopy copy = call.copyHolding(operands)) {
            Output output = call.output();
            PathDisplay paths = new PathDisplay(copy, operands);
            Verbosity verbosity = call.verbosity(copy.options());
            int found = 0;
            for (CopyMarks.Guess guess :
                    CopyMarks.detect(copy, Scope.of(Invocation.known(copy, operands), Scope.UNLIMITED))) {
                if (!guess.matches().isEmpty() || verbosity.isVerbose()) {
                    output.line((guess.matches().isEmpty() ? "- No copyfrom relation found for " : "")
                            + output.safe(paths.of(guess.path())));
                }
                CopyDetector.shortlist(guess.matches())
                        .forEach(match -> output.line("  " + clues(match, verbosity.isVerbose()) + ":"
                                + output.safe(paths.of(match.source().path()))));
                if (guess.matches().size() > CopyDetector.MOST_LISTED) {
                    output.line("  ...");
                }
                found += guess.matches().isEmpty() ? 0 : 1;
            }
            if (found == 0 ? verbosity.showsLines() : verbosity.isVerbose()) {
                output.line(found == 0 ? "No copyfrom relations found." : relations(found) + " found.");
            }
            return ExitStatus.OK;
        }
    }

    private static String clues(CopyDetector.Match match, boolean verbose) {
        StringJoiner text = new StringJoiner(",");
        match.clues().forEach((clue, share) -> {
            boolean graded = verbose && (clue == CopyDetector.Clue.DIRLIST || clue == CopyDetector.Clue.MANBER);
            text.add(clue.name().toLowerCase(Locale.ROOT)
                    + (graded ? String.format(Locale.ROOT, "=%.1f%%", Math.floor(share * 1000) / 10) : ""));
        });
        return text.toString();
    }
}
