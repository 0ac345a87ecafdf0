package fsvs.scan;

import fsvs.tree.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Runs one piece of work on every core. */
final class Parallel {
    private Parallel() {}

    /** Runs {@code work} on up to {@code most} threads, this one included, and throws the first failure once all have ended. */
    static void run(int most, Runnable work) {
        AtomicReference<@Nullable RuntimeException> failure = new AtomicReference<>();
        Runnable guarded = () -> {
            try {
                work.run();
            } catch (RuntimeException e) {
                failure.compareAndSet(null, e);
            }
        };
        List<Thread> threads = new ArrayList<>();
        for (int i = 1; i < Math.min(most, Runtime.getRuntime().availableProcessors()); i++) {
            threads.add(Thread.ofPlatform().daemon().start(guarded));
        }
        guarded.run();
        try {
            for (Thread thread : threads) {
                thread.join();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Failure("Interrupted.", e);
        }
        RuntimeException first = failure.get();
        if (first != null) {
            throw first;
        }
    }
}
