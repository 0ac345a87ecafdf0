package fsvs.internal.command.history;

import fsvs.config.Revision;
import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.JsonLines;
import fsvs.internal.command.output.PathDisplay;
import fsvs.internal.command.output.StatusPrinter;
import fsvs.internal.command.update.RestoreCommands;
import fsvs.internal.feature.history.Undo;
import fsvs.internal.feature.vendor.RollbackCheck;
import fsvs.scan.Scope;
import fsvs.tree.Failure;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;

/** {@code undo}. In FSVS that is another name for {@code revert}, and what worked as that still does. */
final class UndoCommand {
    static final Command UNDO = new Command(
            "undo",
            "[-n] REV [PATH...]",
            "Take back what one revision did, and keep later edits. Metadata goes back too. The result is a local change,"
                    + " to look at and commit. An entry in conflict stays as it is, and the exit status is 1. With paths"
                    + " and no REV before them, it is revert, as in FSVS.",
            "fsvs undo 42 /etc",
            List.of(Flag.DRY_RUN, Flag.URL, Flag.JSON, Flag.REVISION, Flag.DEEPER, Flag.VALIDATE, Flag.NO_VALIDATE),
            UndoCommand::run);

    private UndoCommand() {}

    private static int run(Invocation call) {
        Arguments arguments = call.arguments();
        String first =
                arguments.operands().isEmpty() ? "" : arguments.operands().getFirst();
        boolean mayBeRevert = !arguments.has(Flag.DRY_RUN) && !arguments.has(Flag.JSON);
        if (arguments.has(Flag.REVISION) && mayBeRevert && !first.isEmpty()) {
            arguments
                    .warnings()
                    .accept("With -r, \"undo\" is \"revert\", and goes back to that revision. To take back"
                            + " what it did, write \"fsvs undo REV\".");
            return revert(call);
        }
        if (arguments.has(Flag.REVISION) || first.isEmpty()) {
            throw arguments.usage("The revision to take back comes first, without -r.");
        }
        RevisionOperands operands = RevisionOperands.of(call);
        Revision revision = operands.revision();
        if (revision == null) {
            if (!mayBeRevert) {
                throw arguments.usage("\"" + first + "\" is no revision or tag.");
            }
            if (RevisionOperands.couldBeMeantAsRevision(call, first)) {
                throw RevisionOperands.neither(first);
            }
            return revert(call);
        }
        if (operands.ambiguous()) {
            return revertIfNumber(call, revision, mayBeRevert);
        }
        arguments.ignore(Flag.DEEPER, Flag.LESS_DEEP);
        return undo(call, revision, operands);
    }

    private static int revert(Invocation call) {
        call.arguments().ignore(Flag.URL);
        return RestoreCommands.REVERT.action().run(call);
    }

    /** An entry that is named like a number could be reverted so before; its edits are saved, in case that was not meant. */
    private static int revertIfNumber(Invocation call, Revision revision, boolean mayBeRevert) {
        List<String> paths = call.arguments().operands();
        String word = paths.getFirst();
        String both = "\"" + word + "\" is both a revision and an entry. For the entry, write \"./" + word
                + "\"; for the revision, "
                + (revision instanceof Revision.Numbered(long number) ? "\"r0" + number + "\"." : "its number.");
        if (revision instanceof Revision.Tagged || !mayBeRevert) {
            throw new Failure(both);
        }
        call.arguments().warnings().accept(both + " The entry is reverted, as in FSVS.");
        try (WorkingCopy copy = call.copyHolding(paths)) {
            Undo.saveEdits(copy, Scope.of(Invocation.known(copy, paths), call.depth(1)));
        }
        return revert(call);
    }

    private static int undo(Invocation call, Revision revision, RevisionOperands operands) {
        boolean dryRun = call.arguments().has(Flag.DRY_RUN);
        try (WorkingCopy copy = call.copyHolding(operands.paths())) {
            // Paths are resolved first, since the current directory may be among what is deleted.
            StatusPrinter printer = call.printer(copy, new PathDisplay(copy, operands.paths()));
            Undo.Request request = new Undo.Request(revision, operands.scopeIn(copy), call.selectedUrl(copy));
            RollbackCheck packages = new RollbackCheck(copy);
            Undo result = dryRun ? Undo.preview(copy, request) : Undo.run(copy, request);
            printer.print(result.lines());
            JsonLines json = call.json();
            if (json != null) {
                result.skipped()
                        .forEach(one -> json.print(
                                HistoryJson.skipped(one, printer.paths().of(one.path()))));
            }
            call.report(printer.paths(), result.skipped(), List.of());
            if (printer.verbosity().showsSummaries()) {
                call.output().line(summary(result, dryRun));
            }
            packages.finish(result.lines(), result.revision() - 1, dryRun).forEach(copy.monitor()::note);
            return ExitStatus.okIf(result.skipped().isEmpty());
        }
    }

    private static String summary(Undo result, boolean dryRun) {
        String revision = "revision " + result.revision();
        if (result.lines().isEmpty()) {
            return result.skipped().isEmpty()
                    ? "There is nothing of " + revision + " to take back."
                    : "Nothing of " + revision + " can be taken back.";
        }
        String what = (result.skipped().isEmpty() ? "" : "part of ") + revision;
        return dryRun
                ? "Would take back " + what + "."
                : "Took back " + what + ". See \"fsvs status\" and \"fsvs diff -v\", then commit.";
    }
}
