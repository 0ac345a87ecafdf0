package fsvs.internal.base.process;

import fsvs.posix.Host;
import fsvs.posix.Program;
import fsvs.tree.Background;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.ProcessBuilder.Redirect;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs one outside program. Unless told otherwise, the program has no input, its standard output is captured, its
 * standard error is ours, and it may take as long as it likes.
 */
public final class ProgramRunner {
    private static final long SHORTEST_PAUSE_NANOS = 50_000;
    private static final long LONGEST_PAUSE_NANOS = 20_000_000;

    /** The most that a pipe can hold, and so the most that a program which has ended can have left unread. */
    private static final int PIPE_CAPACITY = 1 << 20;

    /** The start of the variable by which all that a program with a deadline has started is found. */
    private static final String MARKER = "FSVS_RUN_";

    /** Where a program's standard error goes. */
    public enum Errors {
        INHERITED,
        CAPTURED,
        /** Into its standard output, in the order of writing. */
        WITH_OUTPUT,
        DISCARDED
    }

    private final ProcessBuilder builder;
    private byte[] input = new byte[0];
    private @Nullable OutputStream destination;
    private @Nullable Duration deadline;
    private int captureLimit = Integer.MAX_VALUE;

    private ProgramRunner(ProcessBuilder builder) {
        this.builder = builder.redirectError(Redirect.INHERIT);
    }

    public static ProgramRunner of(Program program) {
        return new ProgramRunner(program.builder());
    }

    public static ProgramRunner of(String... words) {
        return of(Program.of(List.of(words)));
    }

    /** A command line for the shell, to which the arguments are {@code "$@"}. */
    public static ProgramRunner shell(String command, String... arguments) {
        List<String> words = new ArrayList<>(List.of("/bin/sh", "-c", command, "fsvs"));
        words.addAll(List.of(arguments));
        return of(Program.of(words));
    }

    /** A program that sees exactly these variables. No shell starts it, so its words must be Unicode. */
    public static ProgramRunner withOnly(Map<String, String> variables, List<String> words) {
        return new ProgramRunner(new ProcessBuilder(words)).environment(inherited -> {
            inherited.clear();
            inherited.putAll(variables);
        });
    }

    /** Changes the variables that the program inherits. */
    public ProgramRunner environment(Consumer<Map<String, String>> change) {
        change.accept(builder.environment());
        return this;
    }

    /** The program need not read all of it. */
    public ProgramRunner input(byte[] bytes) {
        input = bytes;
        return this;
    }

    public ProgramRunner inheritInput() {
        builder.redirectInput(Redirect.INHERIT);
        return this;
    }

    public ProgramRunner inheritOutput() {
        builder.redirectOutput(Redirect.INHERIT);
        return this;
    }

    public ProgramRunner discardOutput() {
        builder.redirectOutput(Redirect.DISCARD);
        return this;
    }

    /** Passes standard output on as it comes, in place of capturing it. The stream stays open. */
    public ProgramRunner outputTo(OutputStream stream) {
        destination = stream;
        return this;
    }

    public ProgramRunner errors(Errors errors) {
        builder.redirectErrorStream(errors == Errors.WITH_OUTPUT)
                .redirectError(
                        switch (errors) {
                            case INHERITED -> Redirect.INHERIT;
                            case CAPTURED, WITH_OUTPUT -> Redirect.PIPE;
                            case DISCARDED -> Redirect.DISCARD;
                        });
        return this;
    }

    /** Keeps only the start of each captured stream. */
    public ProgramRunner captureAtMost(int bytes) {
        captureLimit = bytes;
        return this;
    }

    /** After this time {@link #run} kills the program and all that it has started. */
    public ProgramRunner deadline(Duration limit) {
        deadline = limit;
        return this;
    }

    /** What the program leaves running is not killed at the deadline of a program that has started this process. */
    public ProgramRunner outliveDeadlines() {
        return environment(variables -> variables.keySet().removeIf(name -> name.startsWith(MARKER)));
    }

    /** Starts the program for a caller that talks to it, and that feeds and reads its streams itself. */
    public Process start() {
        return Program.start(builder);
    }

    /** Runs the program to its end. A job that it leaves in the background is not waited for. */
    public ProgramResult run() {
        long start = System.nanoTime();
        String marker = MARKER + Host.pid() + "_" + Long.toHexString(start);
        if (deadline != null) {
            builder.environment().put(marker, "1");
        }
        Process process = start();
        Capture output = new Capture(captureLimit);
        Capture errors = new Capture(captureLimit);
        try {
            feed(process);
            boolean ended = relay(process, destination == null ? output : destination, errors, start);
            if (!ended) {
                ProcessTree.kill(process);
                ProcessTree.killHoldersOf(marker);
            }
            // A process that is stuck in the kernel, as on a dead mount, does not die even of SIGKILL.
            int status = ended ? process.exitValue() : 128 + 9;
            return new ProgramResult(status, !ended, Bytes.of(output.toByteArray()), Bytes.of(errors.toByteArray()));
        } catch (IOException e) {
            throw new Failure("Input or output failed: " + e.getMessage(), e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Failure("Interrupted.", e);
        } finally {
            if (process.isAlive()) {
                ProcessTree.kill(process);
            }
        }
    }

    private void feed(Process process) throws IOException {
        if (input.length == 0) {
            process.getOutputStream().close();
            return;
        }
        Background.start(() -> {
            try (OutputStream stream = process.getOutputStream()) {
                stream.write(input);
                return true;
            } catch (IOException stoppedReading) {
                return false;
            }
        });
    }

    /**
     * Copies both streams until the program ends; false if the deadline comes first. It never blocks in a read, since
     * the end of a stream comes only when the last background job has closed it.
     */
    private boolean relay(Process process, OutputStream output, OutputStream errors, long start)
            throws IOException, InterruptedException {
        long pause = SHORTEST_PAUSE_NANOS;
        while (true) {
            boolean ended = !process.isAlive();
            int count =
                    copyAvailable(process.getInputStream(), output) + copyAvailable(process.getErrorStream(), errors);
            if (ended || (deadline != null && System.nanoTime() - start > deadline.toNanos())) {
                return ended;
            }
            pause = count > 0 ? SHORTEST_PAUSE_NANOS : Math.min(2 * pause, LONGEST_PAUSE_NANOS);
            process.waitFor(Duration.ofNanos(count > 0 ? 0 : pause));
        }
    }

    private static int copyAvailable(InputStream from, OutputStream to) throws IOException {
        int total = 0;
        for (int count = from.available(); count > 0 && total <= PIPE_CAPACITY; count = from.available()) {
            to.write(from.readNBytes(count));
            total += count;
        }
        return total;
    }

    private static final class Capture extends ByteArrayOutputStream {
        private final int limit;

        Capture(int limit) {
            this.limit = limit;
        }

        @Override
        public synchronized void write(byte[] bytes, int offset, int length) {
            super.write(bytes, offset, Math.min(length, limit - count));
        }
    }
}
