package fsvs.internal.base.io;

import java.util.function.Supplier;

/** Releases a resource that was opened for a caller who, because of a failure, will never get it. */
public final class OnFailure {
    private OnFailure() {}

    /** Returns the result of {@code work}. If that fails, it runs {@code release} and passes the failure on. */
    public static <T> T release(Runnable release, Supplier<T> work) {
        try {
            return work.get();
        } catch (RuntimeException e) {
            release.run();
            throw e;
        }
    }
}
