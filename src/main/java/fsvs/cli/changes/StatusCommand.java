package fsvs.cli.changes;

import fsvs.cli.command.Exit;
import fsvs.cli.command.Invocation;
import fsvs.cli.output.PathDisplay;
import fsvs.cli.output.StatusPrinter;
import fsvs.config.Option;
import fsvs.scan.Scope;
import fsvs.workingcopy.Status;
import fsvs.workingcopy.StatusLine;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;

/** {@code status}. */
public final class StatusCommand {
    private StatusCommand() {}

    public static int run(Invocation call) {
        List<String> paths = call.arguments().operands();
        try (WorkingCopy copy = call.copyHolding(paths)) {
            StatusPrinter printer = call.printer(copy, new PathDisplay(copy, paths));
            boolean onlyAsking = copy.options().isOn(Option.STOP_CHANGE);
            Status status = Status.of(
                    copy,
                    Scope.of(Invocation.known(copy, paths), call.depth(2)),
                    printer.verbosity().isVerbose() && !onlyAsking);
            List<StatusLine> lines = printer.select(status.lines());
            if (!onlyAsking) {
                printer.print(lines);
            }
            PatternCommands.printStatistics(call, copy);
            call.report(printer.paths(), List.of(), status.problems());
            return !status.problems().isEmpty() ? Exit.ERROR : Exit.okIf(!onlyAsking || lines.isEmpty());
        }
    }
}
