package fsvs.content;

import fsvs.internal.base.process.ProgramRunner;
import fsvs.posix.Program;
import fsvs.tree.Failure;
import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/**
 * Content on its way through an outside filter. Whatever goes wrong, closing the pipe throws, so partial or
 * unfiltered output is never taken for the result.
 */
public final class Pipe extends ByteSink {
    private final String description;
    private final Process process;
    private final OutputStream destination;
    private final Thread drain;
    private volatile @Nullable RuntimeException drainFailure;
    private boolean inputClosed;

    /** Starts the filter. Its output goes to {@code destination} from another thread, which has ended after {@link #close}. */
    public Pipe(Program program, String description, OutputStream destination) {
        this(ProgramRunner.of(program).start(), description, destination);
    }

    Pipe(Process process, String description, OutputStream destination) {
        this.description = description;
        this.destination = destination;
        this.process = process;
        this.drain = Thread.ofPlatform().daemon().unstarted(this::drain);
        drain.start();
    }

    private void drain() {
        try {
            Streams.copy(process.getInputStream(), destination);
        } catch (RuntimeException e) {
            drainFailure = e;
            process.destroy();
        }
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        try {
            if (!inputClosed) {
                process.getOutputStream().write(bytes, offset, length);
            }
        } catch (IOException stoppedReading) {
            // A filter such as head may stop reading; its exit status decides.
            inputClosed = true;
        }
    }

    /** Waits for the filter and fails unless it succeeded. The destination stays open. */
    @Override
    public void close() {
        try {
            process.getOutputStream().close();
        } catch (IOException stoppedReading) {
            inputClosed = true;
        }
        try {
            drain.join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Failure("Interrupted.", e);
        }
        int status = Program.waitFor(process);
        RuntimeException failure = drainFailure;
        if (failure != null) {
            throw failure;
        }
        if (status != 0) {
            throw new Failure(description + " failed with exit status " + status + ".");
        }
    }
}
