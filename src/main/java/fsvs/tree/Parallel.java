package fsvs.tree;

import java.util.ArrayList;
import java.util.List;

/** Runs one piece of work on every core. */
public final class Parallel {
    private Parallel() {}

    /** Runs {@code work} on up to {@code most} threads, this one included, and throws a failure once all have ended. */
    public static void run(int most, Runnable work) {
        List<Background<Boolean>> others = new ArrayList<>();
        try {
            for (int i = 1; i < Math.min(most, Runtime.getRuntime().availableProcessors()); i++) {
                others.add(Background.start(() -> {
                    work.run();
                    return true;
                }));
            }
            work.run();
            others.forEach(Background::result);
        } finally {
            others.forEach(Background::await);
        }
    }
}
