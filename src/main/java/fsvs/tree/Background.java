package fsvs.tree;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Work on a thread of its own, whose result or failure goes to the thread that asks for it. */
public final class Background<T> {
    private final CompletableFuture<T> outcome = new CompletableFuture<>();

    private Background() {}

    /** If the system allows no further thread, the work is done here and now. */
    public static <T> Background<T> start(Supplier<T> work) {
        return start(work, 0);
    }

    /** @param stackBytes 0 for the usual size */
    public static <T> Background<T> start(Supplier<T> work, long stackBytes) {
        Background<T> task = new Background<>();
        try {
            Thread.ofPlatform().daemon().stackSize(stackBytes).start(() -> task.run(work));
        } catch (OutOfMemoryError noThread) {
            task.run(work);
        }
        return task;
    }

    private void run(Supplier<T> work) {
        try {
            outcome.complete(work.get());
        } catch (RuntimeException | Error e) {
            outcome.completeExceptionally(e);
        }
    }

    public boolean hasEnded() {
        return outcome.isDone();
    }

    /** Has an action run once the work has ended, in whatever way. */
    public void whenEnded(Runnable action) {
        var _ = outcome.whenComplete((result, failure) -> action.run());
    }

    public boolean hasFailed() {
        return outcome.isCompletedExceptionally();
    }

    /** Waits for the work to end, and throws what it threw. */
    public T result() {
        try {
            return outcome.join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException thrown ? thrown : e;
        }
    }

    /** Waits for the work to end, in whatever way. */
    public void await() {
        outcome.handle((result, failure) -> true).join();
    }

    /** Waits for the work to end; false if it has not within the limit. */
    public boolean endsWithin(Duration limit) {
        return outcome.handle((result, failure) -> true)
                .completeOnTimeout(false, limit.toMillis(), TimeUnit.MILLISECONDS)
                .join();
    }
}
