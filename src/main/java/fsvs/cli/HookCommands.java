package fsvs.cli;

import fsvs.config.Option;
import fsvs.content.Pipe;
import fsvs.hook.AutoCommit;
import fsvs.hook.Doctor;
import fsvs.posix.HostPaths;
import fsvs.posix.Program;
import fsvs.repository.Transaction;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.WorkingCopy;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** {@code hook} and {@code doctor}. */
final class HookCommands {
    private static final String NEVER_FAILS =
            " Whatever goes wrong, it warns and exits 0, within hook_timeout seconds.";
    /** How long a hook that has run out of time may take to abort its transaction. */
    private static final Duration GRACE = Duration.ofSeconds(1);

    static final List<Command> ALL = List.of(
            new Command(
                    "hook pre-install",
                    List.of(),
                    "[DIR]",
                    "Commit pending edits before a package manager runs. DIR is /etc by default." + NEVER_FAILS,
                    "fsvs hook pre-install /etc",
                    List.of(),
                    call -> bounded(call, AutoCommit.Occasion.PRE_INSTALL)),
            new Command(
                    "hook post-install",
                    List.of(),
                    "[DIR]",
                    "Commit what a package manager changed. The message names its command and the packages."
                            + NEVER_FAILS,
                    "fsvs hook post-install /etc",
                    List.of(),
                    call -> bounded(call, AutoCommit.Occasion.POST_INSTALL)),
            new Command(
                    "hook daily",
                    List.of(),
                    "[DIR]",
                    "Commit if anything has changed and no install is running. Conflicts, and deletions that look like an accident, are skipped and reported.",
                    "fsvs hook daily /etc",
                    List.of(),
                    HookCommands::daily),
            new Command(
                    "doctor",
                    List.of(),
                    "[DIR]",
                    "Check conf, spool, repository, tree and hooks. It says how to mend each fault, with exit status 1.",
                    "fsvs doctor /etc",
                    List.of(),
                    HookCommands::doctor));

    private HookCommands() {}

    private static WorkingCopy open(Invocation call) {
        List<String> paths = call.arguments().operands(0, 1);
        return AutoCommit.open(
                call.context(), paths.isEmpty() ? call.context().locations().softroot() + "/etc" : paths.getFirst());
    }

    private static int daily(Invocation call) {
        try (WorkingCopy copy = open(call)) {
            return commit(call, copy, AutoCommit.Occasion.DAILY);
        }
    }

    /** The work runs on a thread that the process can leave behind, since a dead server or mount blocks it for good. */
    private static int bounded(Invocation call, AutoCommit.Occasion occasion) {
        AtomicInteger seconds = new AtomicInteger(Integer.parseInt(Option.HOOK_TIMEOUT.byDefault()));
        long start = System.nanoTime();
        Thread work = new Thread(
                null,
                () -> {
                    try {
                        seconds.set(call.context().options().number(Option.HOOK_TIMEOUT));
                        try (WorkingCopy copy = open(call)) {
                            seconds.set(copy.options().number(Option.HOOK_TIMEOUT));
                            commit(call, copy, occasion);
                        }
                    } catch (RuntimeException | Error e) {
                        call.output()
                                .error("fsvs: WARNING: " + Reporter.describe(e)
                                        + "\nfsvs: The changes will go into a later commit.");
                    }
                },
                "hook",
                Main.STACK_BYTES);
        work.start();
        try {
            while (!work.join(Duration.ofMillis(50))) {
                if (System.nanoTime() - start > TimeUnit.SECONDS.toNanos(seconds.get())) {
                    call.output()
                            .error("fsvs: WARNING: No end after " + seconds.get()
                                    + " s (option hook_timeout); giving up.");
                    call.cancel();
                    ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
                    work.join(GRACE);
                    break;
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return Exit.OK;
    }

    private static int commit(Invocation call, WorkingCopy copy, AutoCommit.Occasion occasion) {
        AutoCommit run = AutoCommit.run(copy, occasion);
        Commit.Result result = run.result();
        if (result == null) {
            return Exit.OK;
        }
        PathDisplay paths = PathDisplay.absolute(copy);
        call.report(paths, result.vetoed(), List.of());
        call.report(paths, result.conflicts(), result.problems());
        Transaction.Committed committed = result.committed();
        if (committed != null) {
            String headline =
                    "Committed " + OsText.printable(copy.root(), "") + " as revision " + committed.revision() + ".";
            if (call.verbosity(copy.options()).showsSummaries()) {
                call.output().line("fsvs: " + headline);
            }
            StringBuilder summary = new StringBuilder(headline + "\n\n" + run.message() + "\n\n");
            result.lines()
                    .forEach(line -> summary.append(StatusPrinter.flags(line, false))
                            .append("  ")
                            .append(OsText.printable(paths.of(line.path()), ""))
                            .append('\n'));
            Stream.concat(result.vetoed().stream(), result.conflicts().stream())
                    .forEach(one -> summary.append("! ")
                            .append(OsText.printable(paths.of(one.path()), ""))
                            .append(": ")
                            .append(one.reason())
                            .append('\n'));
            announce(call, copy, summary.toString());
        }
        return Exit.okIf(result.vetoed().isEmpty()
                && result.conflicts().isEmpty()
                && result.problems().isEmpty());
    }

    private static void announce(Invocation call, WorkingCopy copy, String summary) {
        String command = copy.options().text(Option.NOTIFY);
        if (command.isEmpty()) {
            return;
        }
        try (Pipe pipe = new Pipe(
                Program.shell(command).in(copy.root(), copy.variablesFor(TreePath.ROOT)),
                "The notify command",
                call.output().stream())) {
            pipe.write(OsText.encode(summary));
        } catch (Failure e) {
            call.output().error("fsvs: WARNING: " + e.getMessage());
        }
    }

    private static int doctor(Invocation call) {
        List<String> paths = call.arguments().operands(0, 1);
        boolean elsewhere = paths.isEmpty() && call.context().locations().rootOf(HostPaths.real(".")) == null;
        try (WorkingCopy copy = call.copyHolding(elsewhere ? List.of("/etc") : paths)) {
            List<Doctor.Finding> findings = Doctor.examine(copy);
            for (Doctor.Finding finding : findings) {
                call.output()
                        .line((finding.healthy() ? "ok     " : "FAULT  ") + finding.subject() + ": "
                                + call.output().safeLines(finding.text()).replace("\n", "\n       "));
            }
            return Exit.okIf(findings.stream().allMatch(Doctor.Finding::healthy));
        }
    }
}
