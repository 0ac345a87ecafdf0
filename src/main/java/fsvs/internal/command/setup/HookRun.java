package fsvs.internal.command.setup;

import fsvs.config.Locations;
import fsvs.config.Option;
import fsvs.hook.AutoCommit;
import fsvs.hook.HookFiles;
import fsvs.hook.HookRecord;
import fsvs.hook.Mirroring;
import fsvs.internal.base.events.WritingProcess;
import fsvs.internal.base.process.ProcessTree;
import fsvs.internal.base.process.ProgramRunner;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.Reporter;
import fsvs.internal.command.output.PathDisplay;
import fsvs.internal.command.output.StatusPrinter;
import fsvs.internal.guard.secrets.KnownSecrets;
import fsvs.internal.system.trial.TrialFiles;
import fsvs.internal.system.trial.TrialTimer;
import fsvs.posix.HostPaths;
import fsvs.posix.Program;
import fsvs.repository.Transaction;
import fsvs.spool.Spool;
import fsvs.tree.Background;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.Secrets;
import fsvs.workingcopy.Skipped;
import fsvs.workingcopy.WorkingCopy;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One run of a hook: within its time limit, and with the news, good or bad, passed to the {@code notify} command. */
final class HookRun {
    /** How long a hook that has run out of time may take to abort its transaction. */
    private static final Duration GRACE = Duration.ofSeconds(1);
    /** How long the notify command may take to hear of that. */
    private static final Duration LAST_WORDS = Duration.ofSeconds(10);

    private final Invocation call;
    private final AutoCommit.Occasion occasion;
    private final Option limit;
    private final int person;
    private final long start = System.nanoTime();
    private volatile int seconds;
    private volatile @Nullable Program notify;
    private volatile String root = "";
    private volatile boolean givenUp;
    private volatile @Nullable Spool spool;
    private volatile boolean stoodBack;

    /** The watcher tries again and again, and {@code notify} is to hear of that once. */
    private volatile boolean failureIsKnown;

    private final AtomicBoolean noted = new AtomicBoolean();

    HookRun(Invocation call, AutoCommit.Occasion occasion, Option limit) {
        this(call, occasion, limit, WritingProcess.NOBODY);
    }

    /** @param person whose share the watcher wants committed */
    HookRun(Invocation call, AutoCommit.Occasion occasion, Option limit, int person) {
        this.person = person;
        this.call = call;
        this.occasion = occasion;
        this.limit = limit;
        this.seconds = Integer.parseInt(limit.byDefault());
    }

    /** The work runs on a thread that the process can leave behind, since a dead server or mount blocks it for good. */
    int run() {
        Background<Integer> work = Background.start(this::work, Invocation.STACK_BYTES);
        while (!work.endsWithin(Duration.ofMillis(50))) {
            if (timeLeft().filter(Duration::isNegative).isPresent()) {
                throw giveUp(work);
            }
        }
        return work.result();
    }

    /** After {@link #run}: whether it did nothing, because an install is running. */
    boolean stoodBack() {
        return stoodBack;
    }

    /** Empty if there is no limit. */
    private Optional<Duration> timeLeft() {
        return seconds == 0 && limit == Option.DAILY_TIMEOUT
                ? Optional.empty()
                : Optional.of(Duration.ofSeconds(seconds).minusNanos(System.nanoTime() - start));
    }

    private Failure giveUp(Background<Integer> work) {
        givenUp = true;
        call.cancel();
        ProcessTree.killChildren();
        work.endsWithin(GRACE);
        Failure failure = new Failure("No end after " + seconds + " s (option " + limit.label() + "); giving up.");
        // Apart, since either may hang on what the hook hung on.
        Background<Boolean> noting = Background.start(() -> note(new HookRecord.End.Aborted()));
        Background.start(() -> announceFailure(failure)).endsWithin(LAST_WORDS);
        noting.endsWithin(GRACE.multipliedBy(3));
        return failure;
    }

    /** The directory that a hook is run for. */
    static String tree(Invocation call) {
        List<String> paths = call.arguments().operands(0, 1);
        return paths.isEmpty() ? call.context().locations().softroot() + "/etc" : paths.getFirst();
    }

    private int work() {
        spool = spoolOfTree();
        boolean watched = occasion == AutoCommit.Occasion.WATCH;
        Spool known = spool;
        if (known != null) {
            // After a reboot without systemd, nothing else would take a trial back.
            new TrialTimer(TrialFiles.of(known), HookFiles.ownExecutable()).revive();
        }
        failureIsKnown = watched && known != null && HookRecord.hasFailed(known, occasion);
        seconds = call.context().options().number(limit);
        try (WorkingCopy copy = watched
                ? AutoCommit.openFor(call.context(), tree(call), person)
                : AutoCommit.open(call.context(), tree(call))) {
            seconds = copy.options().number(limit);
            root = OsText.printable(copy.root(), "");
            String command = copy.options().text(Option.NOTIFY);
            notify =
                    command.isEmpty() ? null : Program.shell(command).in(copy.root(), copy.variablesFor(TreePath.ROOT));
            return commit(copy);
        } catch (RuntimeException | Error e) {
            if (!givenUp) {
                note(new HookRecord.End.Aborted());
                announceFailure(e);
            }
            throw e;
        }
    }

    /** Found without the copy's own settings, so that a hook which fails on those is recorded too. */
    private @Nullable Spool spoolOfTree() {
        Locations locations = call.context().locations();
        String found = locations.rootOf(HostPaths.real(tree(call)));
        return found == null ? null : new Spool(found, locations::spoolOf);
    }

    /** Records how this run ended, once; whether it did. A failure to do so changes nothing else. */
    private boolean note(HookRecord.End end) {
        Spool known = spool;
        if (known == null || noted.getAndSet(true)) {
            return false;
        }
        try {
            HookRecord.note(known, occasion, end);
            return true;
        } catch (Failure e) {
            call.monitor().debug("hook", "this run was not recorded: " + e.getMessage());
            return false;
        }
    }

    private int commit(WorkingCopy copy) {
        HookMerges merges = new HookMerges(copy);
        int status = commit(copy, merges);
        if (occasion == AutoCommit.Occasion.POST_INSTALL
                && call.verbosity(copy.options()).showsSummaries()) {
            merges.waiting().stream().limit(1).forEach(line -> call.output().line("fsvs: " + line));
        }
        return status;
    }

    private int commit(WorkingCopy copy, HookMerges merges) {
        Set<TreePath> earlierSecrets = Secrets.leftOut(copy);
        AutoCommit run = occasion == AutoCommit.Occasion.WATCH
                ? AutoCommit.ofShare(copy, person)
                : AutoCommit.run(copy, occasion);
        stoodBack = run.stoodBack();
        Commit.Result result = run.result();
        if (!run.stoodBack()) {
            note(new HookRecord.End.Finished(
                    result == null
                            ? 0
                            : result.vetoed().size()
                                    + result.conflicts().size()
                                    + result.problems().size()));
        }
        List<String> merged = run.stoodBack() ? List.of() : merges.mergeIfWanted();
        String lagging = Mirroring.afterCommit(copy, occasion, timeLeft()).stream()
                .map(text -> OsText.printable(text, "\n") + "\n")
                .collect(Collectors.joining());
        if (!lagging.isEmpty()) {
            call.output().error("fsvs: WARNING: " + lagging.strip());
        }
        if (result == null) {
            // The hooks of one install would say it twice, and those of the next again.
            if (!lagging.isEmpty() && occasion == AutoCommit.Occasion.DAILY) {
                announce("The history of " + root + " is not mirrored.\n\n" + lagging);
            }
            return ExitStatus.OK;
        }
        PathDisplay paths = PathDisplay.absolute(copy);
        call.report(paths, result.vetoed(), List.of());
        call.report(paths, result.conflicts(), result.problems());
        List<Skipped> skipped = Stream.concat(result.vetoed().stream(), result.conflicts().stream())
                .toList();
        Transaction.Committed committed = result.committed();
        String headline = committed == null
                ? "Nothing of " + root + " was committed."
                : "Committed " + root + " as revision " + committed.revision() + ".";
        if (committed != null && call.verbosity(copy.options()).showsSummaries()) {
            call.output().line("fsvs: " + headline);
            merged.forEach(line -> call.output().line("fsvs: " + line));
        }
        SortedSet<TreePath> newSecrets = Secrets.leftOut(copy);
        newSecrets.removeAll(earlierSecrets);
        if (committed != null || !skipped.isEmpty() || !newSecrets.isEmpty() || !lagging.isEmpty()) {
            StringBuilder summary = new StringBuilder(headline + "\n\n" + run.message() + "\n\n");
            result.lines()
                    .forEach(line ->
                            summary.append(StatusPrinter.flags(line, false) + "  " + shown(paths, line.path()) + "\n"));
            skipped.forEach(one -> summary.append("! " + shown(paths, one.path()) + ": " + one.reason() + "\n"));
            newSecrets.forEach(path -> summary.append("Left out as a secret: " + shown(paths, path) + "\n"));
            KnownSecrets secrecy = copy.open().secrecy();
            if (!secrecy.newlyExposed().isEmpty()) {
                summary.append("WARNING: " + secrecy.exposureWarning() + "\n");
                secrecy.newlyExposed().forEach(path -> summary.append("  " + shown(paths, path) + "\n"));
            }
            Stream.concat(merged.stream(), merges.waiting().stream()).forEach(line -> summary.append(line + "\n"));
            announce(summary + lagging);
        }
        return ExitStatus.okIf(skipped.isEmpty() && result.problems().isEmpty());
    }

    private static String shown(PathDisplay paths, TreePath path) {
        return OsText.printable(paths.of(path), "");
    }

    private boolean announceFailure(Throwable failure) {
        return !failureIsKnown
                && announce("The automatic commit of " + root + " failed.\n\n"
                        + OsText.printable(Reporter.describe(failure), "\n\t") + "\n");
    }

    /** Whether someone was told. */
    private boolean announce(String summary) {
        Program program = notify;
        if (program == null) {
            return false;
        }
        try {
            ProgramRunner.of(program)
                    .input(OsText.encode(summary))
                    .outputTo(call.output().stream())
                    .run()
                    .requireSuccess("The notify command");
            return true;
        } catch (Failure e) {
            call.output().error("fsvs: WARNING: " + e.getMessage());
            return false;
        }
    }
}
