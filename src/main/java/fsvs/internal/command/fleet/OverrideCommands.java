package fsvs.internal.command.fleet;

import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.Output;
import fsvs.internal.command.output.PathDisplay;
import fsvs.internal.command.output.Verbosity;
import fsvs.internal.feature.fleet.Overrides;
import fsvs.internal.feature.fleet.Promotion;
import fsvs.tree.OsText;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;
import java.util.function.BiFunction;

/** {@code promote} and {@code inherit}. */
final class OverrideCommands {
    private static final Flag FORCE =
            new Flag("--force", "", "Overwrite what the base has changed behind the override.");

    static final Command PROMOTE = new Command(
            "promote",
            "PATH...",
            "Move this host's committed overrides into its base, for all hosts. Where the base has changed since an override began, nothing is done, with exit status 1. Secrets and the settings of fsvs are refused. -u chooses among several bases.",
            "fsvs promote -m 'A nearer time server' /etc/ntp.conf",
            List.of(Flag.MESSAGE, Flag.URL, FORCE),
            OverrideCommands::promote);

    static final Command INHERIT = new Command(
            "inherit",
            "PATH...",
            "Drop this host's overrides, and take what its bases have. What it lacks comes back too. Entries that no base has stay, and the dropped versions stay in the history.",
            "fsvs inherit /etc/ntp.conf",
            List.of(),
            OverrideCommands::inherit);

    private OverrideCommands() {}

    private static int promote(Invocation call) {
        String message = call.arguments().value(Flag.MESSAGE);
        Promotion.Check check = call.arguments().has(FORCE) ? Promotion.Check.OVERWRITE : Promotion.Check.REFUSE;
        String text = message == null ? null : OsText.printable(message, "\n\t");
        return run(call, "Promoted", (copy, overrides) -> overrides.promote(call.selectedUrl(copy), check, text));
    }

    private static int inherit(Invocation call) {
        return run(call, "Inherited", (copy, overrides) -> overrides.inherit());
    }

    private static int run(Invocation call, String verb, BiFunction<WorkingCopy, Overrides, Overrides.Result> action) {
        List<String> paths = call.arguments().operands(1, Integer.MAX_VALUE);
        try (WorkingCopy copy = call.copyHolding(paths)) {
            Overrides.Result result = action.apply(copy, new Overrides(copy, Invocation.places(copy, paths)));
            PathDisplay shown = PathDisplay.absolute(copy);
            Output output = call.output();
            Verbosity verbosity = call.verbosity(copy.options());
            if (verbosity.showsLines()) {
                result.paths().forEach(path -> output.line(verb + " " + output.safe(shown.of(path))));
            }
            call.report(shown, result.conflicts(), List.of());
            call.report(shown, result.unsettled(), List.of());
            if (verbosity.showsSummaries()) {
                output.line(result.committed()
                        .map(made -> "Committed revision " + made.revision() + " to "
                                + output.safe(result.url().shown()) + ".")
                        .orElse(
                                result.conflicts().isEmpty()
                                        ? "Nothing differs from the base there."
                                        : "Nothing was promoted."));
            }
            return ExitStatus.okIf(
                    result.conflicts().isEmpty() && result.unsettled().isEmpty());
        }
    }
}
