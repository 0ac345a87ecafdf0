package fsvs.internal.command.changes;

import fsvs.hook.HookFiles;
import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.PathDisplay;
import fsvs.internal.feature.trial.Trials;
import fsvs.internal.system.services.ServiceReload;
import fsvs.internal.system.trial.DurationText;
import fsvs.internal.system.trial.Trial;
import fsvs.internal.system.trial.TrialFiles;
import fsvs.internal.system.trial.TrialRollback;
import fsvs.internal.system.trial.TrialTimer;
import fsvs.scan.Scope;
import fsvs.workingcopy.WorkingCopy;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** {@code try}, and the hidden command that is its timer. */
final class TryCommand {
    private static final Flag FOR =
            new Flag("--for", "DURATION", "The time to confirm in, such as 90s or 1h30m; 5m by default.");
    private static final Flag CONFIRM =
            new Flag("--confirm", "", "End the trial and keep the changes. It needs no repository.");
    private static final Flag ABORT = new Flag("--abort", "", "Take the trial back now.");
    private static final Flag EXTEND = new Flag("--extend", "DURATION", "Add to the time that is left.");
    private static final Flag AGAIN =
            new Flag("--again", "", "Bring back the attempt that was last taken back, and try it.");
    private static final Flag BOOT = new Flag(TrialTimer.BOOT_FLAG, "", "The system is starting.");

    static final Command TRY = new Command(
            "try",
            "[--for DURATION] [PATH...]\n--again [--for DURATION] [DIR]\n--confirm|--abort|--extend DURATION [DIR]",
            "Put the uncommitted changes on trial, and take them back unless they are confirmed. It validates them, starts a timer, and reloads the services that they touch. A commit by hand confirms them. Otherwise, and after a reboot, they are saved and taken back, and the same services are reloaded. The exit status is 1 if a validator or a reload fails.",
            "fsvs try --for 5m /etc",
            List.of(FOR, Flag.DRY_RUN, CONFIRM, ABORT, EXTEND, AGAIN),
            TryCommand::run);

    static final Command TIMER = new Command(
            TrialTimer.COMMAND,
            "[--boot] SPOOL-FOLDER",
            "Take the trial in a copy's spool folder back when its time is up. It is started by try.",
            "fsvs _trial-timer /var/spool/fsvs/1a/2b/3c",
            List.of(BOOT),
            TryCommand::serve);

    private TryCommand() {}

    private static int run(Invocation call) {
        Arguments arguments = call.arguments();
        List<Flag> verbs =
                Stream.of(CONFIRM, ABORT, EXTEND, AGAIN).filter(arguments::has).toList();
        if (verbs.size() > 1
                || (!verbs.isEmpty()
                        && (arguments.has(Flag.DRY_RUN) || (arguments.has(FOR) && !arguments.has(AGAIN))))) {
            throw arguments.usage("These flags do not go together.");
        }
        Duration time = DurationText.parse(
                Objects.requireNonNullElse(arguments.value(arguments.has(EXTEND) ? EXTEND : FOR), "5m"));
        List<String> paths = verbs.isEmpty() ? arguments.operands() : arguments.operands(0, 1);
        try (WorkingCopy copy = call.copyHolding(paths)) {
            Trials trials = new Trials(copy);
            if (arguments.has(CONFIRM)) {
                trials.confirm();
                say(call, "The trial is confirmed, and its changes stay.");
            } else if (arguments.has(EXTEND)) {
                say(call, trials.extend(time).describe());
            } else if (arguments.has(ABORT)) {
                TrialRollback.Report report = trials.abort();
                call.output().text(report.summary());
                return ExitStatus.okIf(!report.reloadFailed());
            } else if (arguments.has(Flag.DRY_RUN)) {
                print(call, new PathDisplay(copy, paths), trials.preview(ValidateCommand.scopeOf(call, copy)));
            } else {
                PathDisplay display = new PathDisplay(copy, paths);
                Scope scope = arguments.has(AGAIN) ? trials.bringBack() : ValidateCommand.scopeOf(call, copy);
                return finish(call, trials, trials.start(scope, time, plan -> print(call, display, plan)));
            }
            return ExitStatus.OK;
        }
    }

    private static void say(Invocation call, String line) {
        if (!call.arguments().has(Flag.QUIET)) {
            call.output().line(line);
        }
    }

    private static void print(Invocation call, PathDisplay display, Trials.Plan plan) {
        ValidateCommand.print(call, display, plan.results(), plan.uncovered());
        say(call, "Unless they are confirmed, these changes go back:");
        for (Trial.TriedChange change : plan.changes()) {
            String kind = change.old() == null ? "new    " : change.tried() == null ? "deleted" : "changed";
            say(call, "    " + kind + "  " + call.output().safe(display.of(change.path())));
        }
        call.output().flush();
    }

    private static int finish(Invocation call, Trials trials, Trials.Started started) {
        boolean failed = false;
        for (ServiceReload.Outcome reload : started.reloads()) {
            if (reload.failures().isEmpty()) {
                say(call, reload.describe());
            } else {
                failed = true;
                call.output().error(reload.describe());
            }
        }
        started.rollback()
                .ifPresent(report -> call.output().error(report.summary().strip()));
        if (!failed) {
            Trial trial = trials.current();
            say(call, trial == null ? "The trial has ended during the reloads." : trial.describe());
        }
        return ExitStatus.okIf(!failed);
    }

    /** It reads no settings, since those may be what is broken. */
    private static int serve(Invocation call) {
        TrialTimer timer =
                new TrialTimer(new TrialFiles(call.arguments().operands(1, 1).getFirst()), HookFiles.ownExecutable());
        if (call.arguments().has(BOOT)) {
            timer.afterReboot();
        } else {
            timer.serve(call.interruptions());
        }
        return ExitStatus.OK;
    }
}
