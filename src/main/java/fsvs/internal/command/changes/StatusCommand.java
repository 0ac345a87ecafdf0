package fsvs.internal.command.changes;

import fsvs.config.Option;
import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.PathDisplay;
import fsvs.internal.command.output.StatusPrinter;
import fsvs.internal.command.vendor.VendorViews;
import fsvs.internal.copy.watcher.WatcherLink;
import fsvs.internal.feature.history.StatusAtRevision;
import fsvs.internal.system.trial.Trial;
import fsvs.internal.system.trial.TrialFiles;
import fsvs.posix.HostFiles;
import fsvs.scan.Scope;
import fsvs.workingcopy.Filter;
import fsvs.workingcopy.Status;
import fsvs.workingcopy.StatusLine;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** {@code status}. */
final class StatusCommand {
    static final Command STATUS = new Command(
            "status",
            "[-r REV] [PATH...]",
            "List local changes. The columns show N new, D deleted, R replaced, n to be added, d to be unversioned; m metadata, P properties; C content, x conflict; + copied, ! missing, ? not examined. With -v all entries are listed, and m is split into t (time) and p (permissions and attributes). With -r the tree is compared with that revision. With --vendor it lists the packages' files that you have changed or deleted, and your own.",
            "fsvs status /etc/ssh",
            List.of(Flag.REVISION, Flag.CHECK, Flag.FILTER, Flag.LESS_DEEP, Flag.VENDOR, Flag.JSON),
            StatusCommand::run);

    private StatusCommand() {}

    /** As in FSVS, a verbose listing shows every entry, unless a filter stands on the command line before any {@code -v}. */
    private static boolean filtersFirst(Arguments arguments) {
        for (Arguments.Use use : arguments.uses()) {
            if (use.flag().equals(Flag.VERBOSE)) {
                return false;
            }
            if (use.flag().equals(Flag.FILTER)
                    || (use.flag().equals(Flag.OPTION)
                            && use.values().getFirst().startsWith("filter="))) {
                return true;
            }
        }
        return false;
    }

    private static int run(Invocation call) {
        if (call.arguments().has(Flag.VENDOR)) {
            return VendorViews.status(call);
        }
        List<String> paths = call.arguments().operands();
        try (WorkingCopy copy = call.copyHolding(paths)) {
            copy.open().consultWatcher();
            StatusPrinter printer = call.printer(copy, new PathDisplay(copy, paths));
            boolean onlyAsking = copy.options().isOn(Option.STOP_CHANGE);
            boolean all = printer.verbosity().isVerbose() && !onlyAsking;
            Status status = call.arguments().has(Flag.REVISION)
                    ? atRevision(call, copy, all)
                    : Status.of(copy, Scope.of(Invocation.known(copy, paths), call.depth(2)), all);
            List<StatusLine> lines = new ArrayList<>(printer.select(status.lines()));
            if (filtersFirst(call.arguments())) {
                Filter filter = new Filter(copy.options());
                lines.removeIf(line -> !filter.passes(line.deltas()));
            }
            if (all && !call.arguments().has(Flag.REVISION)) {
                printer.nameActors(new WatcherLink(copy.open().place()).observedEdits());
            }
            if (!onlyAsking) {
                printer.print(lines);
            }
            // The file is looked for first, so that the classes of trials are not loaded without one.
            if (!onlyAsking && HostFiles.exists(copy.spool().file(TrialFiles.FILE))) {
                printTrial(call, copy, printer);
            }
            PatternCommands.printStatistics(call, copy, copy.groups());
            call.report(printer.paths(), List.of(), status.problems());
            return !status.problems().isEmpty() ? ExitStatus.ERROR : ExitStatus.okIf(!onlyAsking || lines.isEmpty());
        }
    }

    /** Output that is meant for a program keeps its form, so there the trial is told on standard error. */
    private static void printTrial(Invocation call, WorkingCopy copy, StatusPrinter printer) {
        Trial trial = TrialFiles.of(copy.spool()).trial();
        if (trial != null && printer.verbosity().showsSummaries()) {
            call.output().line(trial.describe());
        } else if (trial != null) {
            call.output().error(trial.describe());
        }
    }

    private static Status atRevision(Invocation call, WorkingCopy copy, boolean listUnchanged) {
        Scope scope = Scope.of(Invocation.places(copy, call.arguments().operands()), call.depth(2));
        Status status = StatusAtRevision.of(copy, scope, call.revisionRange());
        Stream<StatusLine> shown = status.lines().stream()
                .filter(line -> listUnchanged || !line.deltas().isEmpty());
        return new Status(shown.toList(), status.problems());
    }
}
