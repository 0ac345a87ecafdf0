package fsvs.cli.changes;

import fsvs.cli.command.Arguments;
import fsvs.cli.command.Command;
import fsvs.cli.command.Exit;
import fsvs.cli.command.Flag;
import fsvs.cli.command.Invocation;
import fsvs.cli.output.Output;
import fsvs.cli.output.PathDisplay;
import fsvs.cli.output.StatusPrinter;
import fsvs.config.Option;
import fsvs.config.TextFile;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.posix.Program;
import fsvs.posix.TemporaryFolder;
import fsvs.repository.Transaction;
import fsvs.scan.Scope;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.WorkingCopy;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** {@code commit}. */
public final class CommitCommand {
    private static final Flag SKIP_CONFLICTS =
            new Flag("--skip-conflicts", "", "Commit all that is not in conflict; exit status 1 if anything is.");
    private static final Flag DETECT_MOVES =
            new Flag("--detect-moves", "", "Record renames that are beyond doubt as copies.");

    private static final int MESSAGE_LIMIT = 1 << 20;

    static final Command COMMIT = new Command(
            "commit",
            "[-m TEXT|-F FILE] [PATH...]",
            "Send local changes to the repository. Without -m or -F, $EDITOR asks for the message. If a change conflicts with the repository, nothing is sent.",
            "fsvs commit -m 'Add the new printer' /etc/hosts",
            List.of(
                    Flag.MESSAGE,
                    Flag.MESSAGE_FILE,
                    Flag.CHECK,
                    Flag.FILTER,
                    Flag.LESS_DEEP,
                    SKIP_CONFLICTS,
                    DETECT_MOVES),
            CommitCommand::run);

    private CommitCommand() {}

    private static int run(Invocation call) {
        Arguments arguments = call.arguments();
        List<String> paths = arguments.operands();
        String given = givenMessage(arguments);
        try (WorkingCopy copy = call.copyHolding(paths)) {
            Scope scope = Scope.of(Invocation.known(copy, paths), call.depth(2));
            int status = commit(
                    call,
                    copy,
                    call.printer(copy, new PathDisplay(copy, paths)),
                    new Commit.Request(
                            scope,
                            lines -> checked(given == null ? edited(call, copy) : given, copy),
                            arguments.has(SKIP_CONFLICTS),
                            arguments.has(DETECT_MOVES),
                            scan -> Map.of(),
                            false));
            Invocation.delayAfter("commit", copy.options());
            return status;
        }
    }

    /** Runs a commit, prints its result and returns the exit status. */
    public static int commit(Invocation call, WorkingCopy copy, StatusPrinter printer, Commit.Request request) {
        Output output = call.output();
        Commit.Result result = Commit.run(copy, request);
        Transaction.Committed committed = result.committed();
        if (printer.verbosity().showsSummaries() && !result.refused()) {
            output.line("Committing to " + Commit.destination(copy).shown());
            result.lines().stream().filter(line -> !line.path().isRoot()).forEach(printer::print);
            if (committed != null) {
                output.line("committed revision\t" + committed.revision() + " on " + committed.date() + " as "
                        + (committed.author().isEmpty() ? "(null)" : output.safe(committed.author())));
            } else if (result.conflicts().isEmpty()) {
                output.line("Avoiding empty commit as requested.");
            }
        }
        call.report(printer.paths(), result.vetoed(), List.of());
        call.report(printer.paths(), result.conflicts(), result.problems());
        if (committed != null && !committed.warning().isEmpty()) {
            output.error("WARNING: " + committed.warning());
        }
        if (result.refused()) {
            throw new Failure(
                    "Nothing was committed. Settle these with \"fsvs update\", or commit the rest with --skip-conflicts.");
        }
        return Exit.okIf(result.conflicts().isEmpty() && result.problems().isEmpty());
    }

    private static @Nullable String givenMessage(Arguments arguments) {
        String file = arguments.value(Flag.MESSAGE_FILE);
        if (file == null) {
            return arguments.value(Flag.MESSAGE);
        }
        if (arguments.has(Flag.MESSAGE)) {
            throw arguments.usage("Give the message with -m or with -F, not both.");
        }
        byte[] bytes = file.equals("-") ? HostFiles.readAll(OpenFile.standardInput()) : HostFiles.read(file);
        if (bytes == null) {
            throw new Failure("The message file \"" + file + "\" does not exist.");
        }
        return TextFile.decode("\"" + file + "\"", bytes);
    }

    private static String edited(Invocation call, WorkingCopy copy) {
        Map<String, String> environment = copy.options().environment();
        String editor = Stream.of("EDITOR", "VISUAL")
                .map(name -> environment.getOrDefault(name, ""))
                .filter(value -> !value.isBlank())
                .findFirst()
                .orElse(Host.isTerminal(0) ? "vi" : "");
        if (editor.isEmpty()) {
            throw new Failure("A commit needs a message. Give it with -m or -F, or set EDITOR.");
        }
        try (TemporaryFolder folder = new TemporaryFolder()) {
            String file = folder.write("commit-message", out -> {});
            call.output().flush();
            int status =
                    Program.waitFor(Program.start(Program.of(List.of("/bin/sh", "-c", editor + " \"$1\"", "fsvs", file))
                            .builder()
                            .inheritIO()));
            if (status != 0) {
                throw new Failure("The editor \"" + editor + "\" ended with exit status " + status
                        + ", so nothing was committed.");
            }
            return TextFile.decode("The commit message", Objects.requireNonNullElse(HostFiles.read(file), new byte[0]));
        }
    }

    /** Subversion takes only UTF-8 with LF line ends. */
    private static String checked(String message, WorkingCopy copy) {
        if (message.isEmpty() && !copy.options().isOn(Option.EMPTY_MESSAGE)) {
            throw new Failure("The commit message is empty, which the option empty_message forbids.");
        }
        if (message.length() > MESSAGE_LIMIT) {
            throw new Failure("The commit message is longer than the limit of 1 MiB.");
        }
        String charset = copy.options().text(Option.CHARSET);
        if (!OsText.isUnicode(message) && charset.isEmpty()) {
            throw new Failure(
                    "The commit message is not UTF-8. Convert it, for example with \"iconv -f WINDOWS-1252\".");
        }
        String text =
                OsText.isUnicode(message) ? message : new String(OsText.encode(message), Charset.forName(charset));
        return text.replace("\r\n", "\n").replace('\r', '\n');
    }
}
