package fsvs.internal.command.output;

import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.content.ByteSink;
import fsvs.content.Lines;
import fsvs.content.Pipe;
import fsvs.content.Streams;
import fsvs.content.UnifiedDiff;
import fsvs.internal.base.process.ProgramResult;
import fsvs.internal.base.process.ProgramRunner;
import fsvs.posix.HostPaths;
import fsvs.posix.Program;
import fsvs.posix.TemporaryFolder;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.tree.Warning;
import fsvs.workingcopy.Differences;
import fsvs.workingcopy.WorkingCopy;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The text of {@code diff}: compared here or by {@code diff_prg}, and coloured here or by {@code colordiff}. */
public final class DiffText implements AutoCloseable {
    /** Runs a filter, and fails if it leaves input unread. A short diff fits into the pipe, so no write would tell. */
    private static final String READING_ALL = """
        "$1" || exit
        if IFS= read -r rest || [ -n "$rest" ]; then echo "$1 did not read the whole diff." >&2; exit 1; fi""";

    private final WorkingCopy copy;
    private final Options options;
    private final Output output;
    private final @Nullable Pipe colourer;
    private final boolean coloured;

    public DiffText(WorkingCopy copy, Output output) {
        this(copy, output, copy.options().text(Option.COLORDIFF));
    }

    /** For diffs between other output, which a colordiff program would put out of order. It needs no closing. */
    public static DiffText inline(WorkingCopy copy, Output output) {
        return new DiffText(copy, output, isOff(copy.options().text(Option.COLORDIFF)) ? "no" : "");
    }

    private static boolean isOff(String program) {
        return Set.of("no", "off", "false").contains(program);
    }

    public boolean isColoured() {
        return coloured;
    }

    private DiffText(WorkingCopy copy, Output output, String program) {
        this.copy = copy;
        this.options = copy.options();
        this.output = output;

        boolean wanted = Colour.wanted(Option.COLORDIFF, !isOff(program), options, output);
        this.colourer = wanted && !program.isEmpty()
                ? new Pipe(
                        Program.of(List.of("/bin/sh", "-c", READING_ALL, "fsvs", program)),
                        "The colordiff program \"" + program + "\"",
                        output.stream())
                : null;
        this.coloured = wanted && program.isEmpty();
    }

    /** Whether any of the options asks for an outside diff program. */
    public boolean isOutside() {
        return Stream.of(Option.DIFF_PRG, Option.DIFF_OPT, Option.DIFF_EXTRA)
                .anyMatch(option -> options.sourceOf(option) != null);
    }

    public String safe(String name) {
        return output.safe(name);
    }

    public void note(String start, String name) {
        write(start + safe(name) + "\n");
    }

    /** Prints lines of a diff. */
    public void write(String text) {
        StringBuilder shown = new StringBuilder();
        for (String line : output.safeLines(text).split("(?<=\n)", 0)) {
            Colour colour = !coloured
                    ? null
                    : line.startsWith("+")
                            ? Colour.GREEN
                            : line.startsWith("-")
                                    ? Colour.RED
                                    : line.startsWith("@@") || line.startsWith("diff") ? Colour.BLUE : null;
            shown.append(
                    colour == null || !line.endsWith("\n")
                            ? line
                            : colour.paint(line.substring(0, line.length() - 1)) + "\n");
        }
        Streams.write(colourer == null ? output.stream() : colourer, OsText.encode(shown.toString()));
    }

    public void compare(
            TreePath path, Differences.Side old, String oldLabel, Differences.Side changed, String newLabel) {
        if (isOutside()) {
            outside(path, old, oldLabel, changed, newLabel);
            return;
        }
        Lines before = lines(old);
        Lines after = before == null ? null : lines(changed);
        if (before == null || after == null) {
            write("Binary files " + oldLabel + " and " + newLabel + " differ\n");
        } else if (!before.equals(after)) {
            String hunks = OsText.decode(UnifiedDiff.hunks(before, after));
            // patch would take the description of a link or device for the text of a file, and fail.
            write("--- " + oldLabel + "\n+++ " + newLabel + "\n"
                    + (old.kind() == Kind.FILE ? hunks : "@@ special entry @@" + hunks.substring(hunks.indexOf('\n'))));
        }
    }

    /** Null for a binary text, of which no more than the limit is kept in memory. */
    private static @Nullable Lines lines(Differences.Side side) {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        side.text().accept(ByteSink.capped(text, Lines.SIZE_LIMIT));
        return Lines.of(text.toByteArray());
    }

    private void outside(
            TreePath path, Differences.Side old, String oldLabel, Differences.Side changed, String newLabel) {
        try (TemporaryFolder folder = new TemporaryFolder()) {
            String program = options.text(Option.DIFF_PRG).isEmpty() ? "diff" : options.text(Option.DIFF_PRG);
            String newFile = changed.revision() < 0 && changed.kind() == Kind.FILE
                    ? path.dotted()
                    : folder.write("new", changed.text());
            List<String> words = new ArrayList<>(List.of(
                    program.contains("/") ? HostPaths.absolute(program) : program,
                    options.text(Option.DIFF_OPT),
                    folder.write("old", old.text()),
                    "--label",
                    oldLabel,
                    newFile,
                    "--label",
                    newLabel,
                    options.text(Option.DIFF_EXTRA)));
            words.removeIf(String::isEmpty);
            ProgramRunner runner = ProgramRunner.of(Program.of(words).in(copy.root(), copy.variablesFor(path)))
                    .inheritInput();
            output.flush();
            // A program such as vimdiff needs the terminal itself.
            ProgramResult result = (colourer == null ? runner.inheritOutput() : runner.outputTo(colourer)).run();
            int status = result.status();
            if (result.couldNotStart()) {
                throw new Failure("The diff program \"" + program + "\" cannot be run; see the option diff_prg.");
            }
            if (status > 1) {
                String message =
                        "\"" + program + "\" ended with exit status " + status + " on \"" + path.dotted() + "\".";
                copy.monitor().warn(Warning.DIFF_STATUS, message);
            }
        }
    }

    @Override
    public void close() {
        if (colourer != null) {
            colourer.close();
        }
    }
}
