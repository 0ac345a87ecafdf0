package fsvs.cli;

import fsvs.internal.command.Arguments;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.Reporter;
import fsvs.internal.command.output.Output;
import fsvs.internal.command.replica.ReplicaCommands;
import fsvs.internal.engine.validation.ValidationRefused;
import fsvs.posix.Errno;
import fsvs.posix.Host;
import fsvs.posix.SystemFailure;
import fsvs.tree.Md5;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.IntConsumer;

/** The entry point. */
public final class Main {
    private static final int INTERRUPTED = 130;
    private static final int BROKEN_PIPE = 141;

    /** These only print, perhaps for long, so they end when their reader leaves. */
    private static final List<String> STREAMING = List.of("log", "cat", "diff");

    /** How long a signal waits for the command to tidy up. Whatever is left then, the next command settles. */
    private static final long GRACE_MILLIS = 5000;

    /** Made when this class is, so that training puts it into the start-up cache. */
    private static final IntConsumer HALT = new Halt();

    private Main() {}

    public static void main(String[] arguments) {
        HeapTrimmer.runBeside(start(arguments, HALT));
    }

    /** Exiting in order takes longer than some commands do. This is no lambda, which training could not link ahead. */
    private static final class Halt implements IntConsumer {
        @Override
        public void accept(int status) {
            Host.exit(status);
        }
    }

    /** Runs a command line on a thread of its own. After a signal, {@code exit} is not called: the runtime exits by itself. */
    static Thread start(String[] arguments, IntConsumer exit) {
        AtomicBoolean cancelled = new AtomicBoolean();
        Thread worker = new Thread(
                null,
                () -> {
                    // Without memory, even reporting an error can fail.
                    int status = ExitStatus.ERROR;
                    try {
                        status = run(Host.exactArguments(arguments), Host.environment(), cancelled);
                    } finally {
                        if (!cancelled.get()) {
                            exit.accept(status);
                        }
                    }
                },
                "fsvs",
                Invocation.STACK_BYTES);
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            cancelled.set(true);
            await(worker, GRACE_MILLIS);
        }));
        worker.start();
        // Nearly every command needs MD5, and finding its provider takes long enough to be worth this idle thread.
        Md5.newDigest().digest();
        return worker;
    }

    /** Waits for a thread; 0 milliseconds mean for as long as it takes. */
    static void await(Thread thread, long millis) {
        try {
            thread.join(millis);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Runs one command line in the current directory, on the standard streams, and returns its exit status. */
    static int run(List<String> words, Map<String, String> environment, AtomicBoolean cancelled) {
        Output output = new Output();
        Reporter reporter = new Reporter(output, cancelled);
        // What our own commands write may be a package or a log, and a script must learn that it was cut off.
        int withoutReader = BROKEN_PIPE;
        try {
            Arguments arguments = ArgumentParser.parse(words);
            String name = arguments.command().name();
            if (List.of("show", "ls").contains(name)) {
                withoutReader = ExitStatus.OK;
            } else if ((AbbreviableNames.has(name) || name.equals("undo"))
                    && !(name.equals("log") && arguments.has(ReplicaCommands.AS_LOG))) {
                withoutReader = ExitStatus.OK;
                if (!STREAMING.contains(name)) {
                    output.outliveReader();
                }
            }
            int status = dispatch(arguments, environment, output, reporter);
            reporter.finish(false);
            output.flush();
            return status;
        } catch (RuntimeException | Error e) {
            if (e instanceof SystemFailure failure && failure.is(Errno.EPIPE)) {
                return withoutReader;
            }
            reporter.fail(e);
            return cancelled.get()
                    ? INTERRUPTED
                    : e instanceof ValidationRefused ? ExitStatus.DIFFERENT : ExitStatus.ERROR;
        }
    }

    private static int dispatch(
            Arguments arguments, Map<String, String> environment, Output output, Reporter reporter) {
        if (arguments.has(Flag.VERSION)) {
            output.line(Help.version());
            return ExitStatus.OK;
        }
        if (arguments.has(Flag.HELP)) {
            output.text(arguments.namesCommand() ? Help.of(arguments.command()) : Help.overview());
            return ExitStatus.OK;
        }
        reporter.configure(arguments);

        Arguments heard = UnusedFlagWarnings.announced(arguments, output);
        try {
            return heard.command().action().run(new Invocation(heard, environment, output, reporter));
        } finally {
            output.endPaging();
        }
    }
}
