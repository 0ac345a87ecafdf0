package fsvs.internal.command.setup;

import fsvs.config.Option;
import fsvs.hook.AutoCommit;
import fsvs.hook.Doctor;
import fsvs.hook.Spread;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.Reporter;
import fsvs.posix.HostPaths;
import fsvs.tree.Failure;
import fsvs.workingcopy.WorkingCopy;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;

/** {@code hook} and {@code doctor}. */
final class HookCommands {
    private static final String NEVER_FAILS =
            " Whatever goes wrong, it warns and exits 0, within hook_timeout seconds.";

    private static final Flag SPREAD = new Flag(
            "--spread",
            "SECONDS",
            "If the repository is a server, first wait for this host's own moment within that time.");

    private static final Flag METRICS = new Flag(
            "--metrics", "", "Print Prometheus metrics in place of the findings, and exit 0 whatever they say.");

    static final Command PRE_INSTALL = new Command(
            "hook pre-install",
            "[DIR]",
            "Commit pending edits before a package manager runs. DIR is /etc by default." + NEVER_FAILS,
            "fsvs hook pre-install /etc",
            List.of(),
            call -> aroundInstall(call, AutoCommit.Occasion.PRE_INSTALL));
    static final Command POST_INSTALL = new Command(
            "hook post-install",
            "[DIR]",
            "Commit what a package manager changed. The message names its command and the packages." + NEVER_FAILS,
            "fsvs hook post-install /etc",
            List.of(),
            call -> aroundInstall(call, AutoCommit.Occasion.POST_INSTALL));
    static final Command DAILY = new Command(
            "hook daily",
            "[DIR]",
            "Commit if anything has changed and no install is running. Conflicts, and deletions that look like an accident, are skipped and reported. It gives up after daily_timeout seconds.",
            "fsvs hook daily /etc",
            List.of(SPREAD),
            HookCommands::daily);
    static final Command DOCTOR = new Command(
            "doctor",
            "[DIR]",
            "Check conf, spool, repository, tree and hooks. It says how to mend each fault, with exit status 1.",
            "fsvs doctor /etc",
            List.of(METRICS),
            HookCommands::doctor);

    private HookCommands() {}

    private static int daily(Invocation call) {
        call.arguments().operands(0, 1);
        String window = Objects.requireNonNullElse(call.arguments().value(SPREAD), "0");
        if (!window.matches("[0-9]{1,5}")
                || Integer.parseInt(window) > Duration.ofDays(1).toSeconds()) {
            throw call.arguments().usage("--spread takes a number of seconds up to 86400, not \"" + window + "\".");
        }
        if (Integer.parseInt(window) > 0) {
            awaitTurn(call, Duration.ofSeconds(Integer.parseInt(window)));
        }
        return new HookRun(call, AutoCommit.Occasion.DAILY, Option.DAILY_TIMEOUT).run();
    }

    /** Nothing is held or locked meanwhile, and the hook reads its settings anew afterwards. */
    private static void awaitTurn(Invocation call, Duration window) {
        Duration delay;
        try (WorkingCopy copy = call.copyHolding(List.of(HookRun.tree(call)))) {
            delay = Spread.delay(copy, window);
        } catch (Failure theHookWillReportIt) {
            return;
        }
        if (!delay.isZero() && !call.arguments().has(Flag.QUIET)) {
            call.output().line("fsvs: Waiting " + delay.toMillis() / 1000.0 + " s for this host's turn.");
            call.output().flush();
        }
        long start = System.nanoTime();
        for (long left = delay.toNanos(); left > 0; left = delay.toNanos() - (System.nanoTime() - start)) {
            LockSupport.parkNanos(left);
        }
    }

    private static int aroundInstall(Invocation call, AutoCommit.Occasion occasion) {
        try {
            new HookRun(call, occasion, Option.HOOK_TIMEOUT).run();
        } catch (RuntimeException | Error e) {
            call.output()
                    .error("fsvs: WARNING: " + Reporter.describe(e)
                            + "\nfsvs: The changes will go into a later commit.");
        }
        return ExitStatus.OK;
    }

    /** The named directory; else the current one if that is in a working copy; else /etc. */
    static String namedOrLikely(Invocation call) {
        List<String> paths = call.arguments().operands();
        if (!paths.isEmpty()) {
            return paths.getFirst();
        }
        return call.context().locations().rootOf(HostPaths.real(".")) == null ? "/etc" : ".";
    }

    private static String verdictOn(Doctor.Finding finding) {
        return !finding.healthy() ? "FAULT  " : finding.subject().equals("merges") ? "note   " : "ok     ";
    }

    private static int doctor(Invocation call) {
        call.arguments().operands(0, 1);
        if (call.arguments().has(METRICS)) {
            return new MetricsRun(call).run(() -> namedOrLikely(call));
        }
        try (WorkingCopy copy = call.copyHolding(List.of(namedOrLikely(call)))) {
            List<Doctor.Finding> findings = Doctor.examine(copy);
            for (Doctor.Finding finding : findings) {
                call.output()
                        .line(verdictOn(finding) + finding.subject() + ": "
                                + call.output().safeLines(finding.text()).replace("\n", "\n       "));
            }
            return ExitStatus.okIf(findings.stream().allMatch(Doctor.Finding::healthy));
        }
    }
}
