package fsvs.internal.command.setup;

import fsvs.config.Option;
import fsvs.hook.AutoCommit;
import fsvs.hook.HookFiles;
import fsvs.internal.base.process.ProgramRunner;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.feature.watch.WatchCommitter;
import fsvs.internal.feature.watch.Watcher;
import fsvs.internal.settings.CopyLocation;
import fsvs.posix.Host;
import fsvs.posix.Program;
import fsvs.workingcopy.WorkingCopy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** {@code watch}, and the command that it runs for each commit. */
final class WatchCommand {
    /** What sysexits.h has for "try again later". */
    private static final int STOOD_BACK = 75;

    private static final Flag NO_COMMIT =
            new Flag("--no-commit", "", "Only keep the record, for status -v and the hooks' commits.");
    private static final Flag BY = new Flag("--by", "UID", "Whose changes; -1 for those of no known person.");

    static final Command WATCH = new Command(
            "watch",
            "[DIR]",
            "Commit every change as it happens, with who made it. It runs until it is signalled, and commits after watch_quiet seconds without a change. Only root can tell who made one. Meanwhile status and commit need not scan the tree.",
            "fsvs watch /etc",
            List.of(NO_COMMIT),
            WatchCommand::watch);

    /** A process of its own, so that the watcher stays small, and outlives a commit that hangs or crashes. */
    static final Command COMMIT_SHARE = new Command(
            "_commit-share",
            "DIR",
            "Commit what the watcher has seen one person change.",
            "fsvs _commit-share --by 1000 /etc",
            List.of(BY),
            WatchCommand::commitShare);

    private WatchCommand() {}

    private static int watch(Invocation call) {
        call.arguments().operands(0, 1);
        CopyLocation place;
        try (WorkingCopy copy = call.copyHolding(List.of(HookCommands.namedOrLikely(call)))) {
            place = copy.open().place();
        }
        if (place.options().number(Option.WATCH_QUIET) > Duration.ofMinutes(1).toSeconds()) {
            call.output().error("fsvs: WARNING: watch_quiet is a minute at most.");
        }
        // A terminal or a log that has gone is no reason to stop.
        call.output().outliveReader();
        Watcher watcher = new Watcher(
                call::contextAnew,
                place,
                call.arguments().has(NO_COMMIT) ? WatchCommitter.NEVER : person -> commit(call, place.root(), person));
        Runtime.getRuntime().addShutdownHook(new Thread(watcher::stop));
        watcher.run(() -> {
            if (!call.arguments().has(Flag.QUIET)) {
                call.output().line("fsvs: Watching " + call.output().safe(place.root()) + ".");
                call.output().flush();
            }
        });
        // A commit that is left behind might hold the lock for as long as its server hangs.
        ProcessHandle.current().children().forEach(ProcessHandle::destroy);
        // A signal is how it is meant to end, so the status is not that of an interruption.
        Host.exit(ExitStatus.OK);
        return ExitStatus.OK;
    }

    private static WatchCommitter.Outcome commit(Invocation call, String root, int person) {
        List<String> words =
                new ArrayList<>(List.of(HookFiles.ownExecutable(), COMMIT_SHARE.name(), BY.name() + "=" + person));
        call.arguments().assignments().forEach(assignment -> words.addAll(List.of("-o", assignment)));
        words.addAll(call.arguments().has(Flag.QUIET) ? List.of("-q", root) : List.of(root));
        ProgramRunner runner = ProgramRunner.of(Program.of(words))
                .inheritOutput()
                .environment(variables -> variables.remove("SUDO_USER"));
        return switch (runner.run().status()) {
            case ExitStatus.OK, ExitStatus.DIFFERENT -> WatchCommitter.Outcome.DONE;
            case STOOD_BACK -> WatchCommitter.Outcome.STOOD_BACK;
            default -> WatchCommitter.Outcome.FAILED;
        };
    }

    private static int commitShare(Invocation call) {
        String person = Objects.requireNonNullElse(call.arguments().value(BY), "");
        if (!person.matches("-?[0-9]{1,10}")) {
            throw call.arguments().usage("--by takes a user's number.");
        }
        call.output().outliveReader();
        HookRun run = new HookRun(call, AutoCommit.Occasion.WATCH, Option.DAILY_TIMEOUT, (int) Long.parseLong(person));
        int status = run.run();
        return run.stoodBack() ? STOOD_BACK : status;
    }
}
