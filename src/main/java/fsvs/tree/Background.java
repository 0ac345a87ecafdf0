package fsvs.tree;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;

/** Work on a thread of its own, whose result or failure goes to the thread that asks for it. */
public final class Background<T> {
    private final CompletableFuture<T> outcome = new CompletableFuture<>();

    private Background() {}

    public static <T> Background<T> start(Supplier<T> work) {
        Background<T> task = new Background<>();
        Thread.ofPlatform().daemon().start(() -> {
            try {
                task.outcome.complete(work.get());
            } catch (RuntimeException | Error e) {
                task.outcome.completeExceptionally(e);
            }
        });
        return task;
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
}
