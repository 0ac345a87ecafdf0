package fsvs.internal.command.changes;

import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.Output;
import fsvs.internal.command.output.PathDisplay;
import fsvs.internal.command.output.StatusPrinter;
import fsvs.internal.feature.history.Authorship;
import fsvs.repository.Transaction;
import fsvs.scan.Scope;
import fsvs.tree.Failure;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.StatusLine;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** {@code commit}. */
public final class CommitCommand {
    private static final Flag SKIP_CONFLICTS =
            new Flag("--skip-conflicts", "", "Commit all that is not in conflict; exit status 1 if anything is.");
    private static final Flag DETECT_MOVES =
            new Flag("--detect-moves", "", "Record renames that are beyond doubt as copies.");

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
        String given = CommitMessage.given(arguments);
        try (Authorship by = Authorship.of(call.copyHolding(paths))) {
            WorkingCopy copy = by.copy();
            copy.open().consultWatcher();
            Scope scope = Scope.of(Invocation.known(copy, paths), call.depth(2));
            Function<List<StatusLine>, String> message = lines -> by.signed(
                    CommitMessage.checked(given == null ? CommitMessage.edited(call, copy, lines) : given, copy));
            Commit.Request request = new Commit.Request(
                    scope,
                    message,
                    arguments.has(SKIP_CONFLICTS),
                    arguments.has(DETECT_MOVES),
                    scan -> Map.of(),
                    false);
            int status = commit(call, copy, call.printer(copy, new PathDisplay(copy, paths)), request);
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
        return ExitStatus.okIf(result.conflicts().isEmpty() && result.problems().isEmpty());
    }
}
