package fsvs.install;

import fsvs.content.ByteSink;
import fsvs.content.Streams;
import fsvs.disk.Disk;
import fsvs.tree.Background;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Installs small new files on several threads, since creating a file costs far more than reading it from its source.
 * They are gathered into batches. Each batch goes through an ordinary {@link TemporaryFileWriter} on an {@link
 * InstallContext} of its own, so the threads share nothing that changes. Nothing is ever replaced here.
 */
final class ParallelInstaller {
    /** Fewer files than this are not worth a thread. */
    static final int FEWEST_FILES = 1024;

    private static final int LARGEST_FILE = 128 * 1024;
    private static final int BATCH_FILES = 2048;
    /** All batches together stay a small part of the heap. */
    private static final long BATCH_BYTES =
            Math.min(8 << 20, Runtime.getRuntime().maxMemory() / 64);
    /** Beyond this the threads only wait for the file system's locks. */
    private static final int MOST_THREADS = 4;

    private final InstallContext context;
    private final TemporaryFileWriter temporaries;
    private final int threads = Math.min(Runtime.getRuntime().availableProcessors(), MOST_THREADS);
    private final Deque<Background<InstallContext>> running = new ArrayDeque<>();
    private final List<SmallFile> batch = new ArrayList<>();
    private int batchBytes;

    /** @param temporaries takes the files that turn out not to be small */
    ParallelInstaller(InstallContext context, TemporaryFileWriter temporaries) {
        this.context = context;
        this.temporaries = temporaries;
    }

    /** As {@link TemporaryFileWriter#file}. It throws what a thread has failed with meanwhile. */
    OutputStream file(Step.Put step) {
        for (Background<InstallContext> thread : running) {
            if (thread.hasFailed()) {
                context.absorb(thread.result());
            }
        }
        // What a filter makes is written by the filter's own thread, which must find the file open.
        return step.expected() == null && step.checked() ? new SmallFile(step) : temporaries.file(step);
    }

    /** Keeps a file's bytes, until they are too many. */
    private final class SmallFile extends ByteSink {
        private final Step.Put step;
        private final ByteArrayOutputStream kept = new ByteArrayOutputStream(0);
        private @Nullable OutputStream direct;
        private boolean closed;

        SmallFile(Step.Put step) {
            this.step = step;
        }

        @Override
        public void write(byte[] bytes, int offset, int length) {
            if (direct == null && length > LARGEST_FILE - kept.size()) {
                direct = temporaries.file(step);
                Streams.write(direct, kept.toByteArray());
            }
            Streams.write(direct == null ? kept : direct, bytes, offset, length);
        }

        @Override
        public void close() {
            if (direct != null) {
                Streams.close(direct);
            } else if (!closed) {
                closed = true;
                add(this);
            }
        }
    }

    private void add(SmallFile file) {
        batch.add(file);
        batchBytes += file.kept.size();
        if (batch.size() == BATCH_FILES || batchBytes >= BATCH_BYTES) {
            dispatch();
        }
    }

    private void dispatch() {
        if (running.size() == threads) {
            context.absorb(running.removeFirst().result());
        }
        List<SmallFile> files = List.copyOf(batch);
        batch.clear();
        batchBytes = 0;
        Disk view = context.disk().duplicate();
        running.add(Background.start(() -> {
            try (view) {
                return install(files, context.through(view));
            }
        }));
    }

    private static InstallContext install(List<SmallFile> files, InstallContext own) {
        // No file here is large enough to have blocks.
        TemporaryFileWriter temporaries = new TemporaryFileWriter(own, false);
        try {
            for (SmallFile file : files) {
                OutputStream out = temporaries.file(file.step);
                Streams.write(out, file.kept.toByteArray());
                Streams.close(out);
            }
            temporaries.flush();
            return own;
        } finally {
            temporaries.abandon();
        }
    }

    /** Waits until every file is in place. */
    void flush() {
        if (!batch.isEmpty()) {
            dispatch();
        }
        while (!running.isEmpty()) {
            context.absorb(running.removeFirst().result());
        }
    }

    /** After a failure, waits until no thread changes the tree any more. The tree itself then tells what was done. */
    void abandon() {
        batch.clear();
        running.forEach(Background::await);
        running.clear();
    }
}
