package fsvs.internal.command.update;

import fsvs.config.Revision;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.PathDisplay;
import fsvs.internal.command.output.StatusPrinter;
import fsvs.internal.command.vendor.VendorCommands;
import fsvs.internal.command.vendor.VendorViews;
import fsvs.internal.feature.vendor.RollbackCheck;
import fsvs.scan.Scope;
import fsvs.tree.Warning;
import fsvs.workingcopy.Restore;
import fsvs.workingcopy.Revert;
import fsvs.workingcopy.Skipped;
import fsvs.workingcopy.StatusLine;
import fsvs.workingcopy.Verify;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;

/** The commands that put a tree back in order, and to the proof. */
public final class RestoreCommands {
    private static final Flag DELETE =
            new Flag("--delete", "", "Also remove what the revision does not have, unless it is ignored.");

    static final Command RESTORE = new Command(
            "restore",
            "PATH...",
            "Put paths back exactly as they were, deleted ones included. Uncommitted content that is in the way is saved first, in a folder that is named. The result shows as local changes and can be committed.",
            "fsvs restore -r '{2026-05-01 08:00}' --delete /etc/nginx",
            List.of(
                    Flag.REVISION,
                    DELETE,
                    Flag.VENDOR,
                    Flag.JSON,
                    Flag.DRY_RUN,
                    Flag.NUMERIC_OWNER,
                    Flag.VALIDATE,
                    Flag.NO_VALIDATE),
            RestoreCommands::restore);
    static final Command VERIFY = new Command(
            "verify",
            "[PATH...]",
            "Compare every file and its metadata with the repository itself. The spool is not trusted. Differences are listed as status does, with exit status 1.",
            "fsvs verify /etc",
            List.of(Flag.REVISION, Flag.NUMERIC_OWNER, Flag.JSON),
            RestoreCommands::verify);

    public static final Command REVERT = new Command(
            "revert",
            "PATH...",
            "Undo local changes and marks. For a directory that means its own entries; -R goes all the way down. With -r the entries are taken from that revision, and show as changed.",
            "fsvs revert -R /etc/nginx",
            List.of(Flag.REVISION, Flag.DEEPER, Flag.LESS_DEEP, Flag.VALIDATE, Flag.NO_VALIDATE),
            RestoreCommands::revert);

    private RestoreCommands() {}

    private static int revert(Invocation call) {
        List<String> paths = call.arguments().operands(1, Integer.MAX_VALUE);
        try (WorkingCopy copy = call.copyHolding(paths)) {
            Revision revision = call.revision();
            StatusPrinter printer = call.printer(copy, new PathDisplay(copy, paths));
            List<Skipped> skipped;
            if (revision == null) {
                Revert result = Revert.run(copy, Scope.of(Invocation.known(copy, paths), call.depth(1)));
                if (result.revision() > 0 && printer.verbosity().showsSummaries()) {
                    call.output().line("Reverting to revision " + result.revision() + ":");
                }
                printer.print(result.lines());
                skipped = result.skipped();
            } else {
                RollbackCheck packages = new RollbackCheck(copy);
                copy.monitor()
                        .warn(
                                Warning.MIXED_REV_WC,
                                "The entries keep their base revision, so they will show as changed.");
                Restore result = Restore.run(
                        copy,
                        new Restore.Request(
                                Scope.of(Invocation.places(copy, paths), call.depth(1)),
                                revision,
                                Restore.Extras.VERSIONED,
                                false));
                printer.print(result.lines());
                packages.finish(result.lines(), result.revision(), /* dryRun= */ false)
                        .forEach(copy.monitor()::note);
                skipped = result.skipped();
            }
            call.report(printer.paths(), skipped, List.of());
            Invocation.delayAfter("revert", copy.options());
            return ExitStatus.okIf(skipped.isEmpty());
        }
    }

    private static int restore(Invocation call) {
        if (VendorCommands.isAskedOfVendor(call)) {
            call.arguments().ignore(DELETE, Flag.NUMERIC_OWNER);
            return VendorViews.restore(call);
        }
        List<String> paths = call.arguments().operands(1, Integer.MAX_VALUE);
        try (WorkingCopy copy = call.copyHolding(paths)) {
            boolean dryRun = call.arguments().has(Flag.DRY_RUN);
            // Paths are resolved first, since the current directory may be among what is deleted.
            StatusPrinter printer = call.printer(copy, new PathDisplay(copy, paths));
            RollbackCheck packages = new RollbackCheck(copy);
            Restore result = Restore.run(
                    copy,
                    new Restore.Request(
                            Scope.of(Invocation.places(copy, paths), Scope.UNLIMITED),
                            call.revision(),
                            call.arguments().has(DELETE) ? Restore.Extras.ALL : Restore.Extras.NONE,
                            dryRun));
            printer.print(result.lines());
            if (printer.verbosity().showsSummaries()) {
                call.output().line((dryRun ? "Would restore" : "Restored") + " revision\t" + result.revision() + ".");
            }
            call.report(printer.paths(), result.skipped(), List.of());
            packages.finish(result.lines(), result.revision(), dryRun).forEach(copy.monitor()::note);
            return ExitStatus.okIf(result.skipped().isEmpty());
        }
    }

    private static int verify(Invocation call) {
        List<String> paths = call.arguments().operands();
        try (WorkingCopy copy = call.copyHolding(paths)) {
            Verify result =
                    Verify.run(copy, Scope.of(Invocation.places(copy, paths), Scope.UNLIMITED), call.revision());
            StatusPrinter printer = call.printer(copy, new PathDisplay(copy, paths));
            List<StatusLine> lines = printer.select(result.lines());
            printer.print(lines);
            if (printer.verbosity().showsSummaries()) {
                call.output()
                        .line("Compared " + result.entries() + " entries with revision " + result.revision() + ": "
                                + (lines.isEmpty() ? "no" : lines.size())
                                + (lines.size() == 1 ? " difference." : " differences."));
            }
            call.report(printer.paths(), List.of(), result.problems());
            return result.problems().isEmpty() ? ExitStatus.okIf(lines.isEmpty()) : ExitStatus.ERROR;
        }
    }
}
