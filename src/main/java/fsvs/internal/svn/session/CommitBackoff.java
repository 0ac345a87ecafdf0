package fsvs.internal.svn.session;

import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;

/** How often and how long to wait when other commits keep coming first. */
public final class CommitBackoff {
    /** Each lost race means that someone else has committed, so this bounds the wait only under constant contention. */
    public static final int MOST_ATTEMPTS = 100;

    private CommitBackoff() {}

    /** Waits for a random time, so that those who collided do not meet again. Attempts count from 1. */
    public static void after(int attempt) {
        LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(Math.min(attempt, 10) * 50_000_000L));
    }
}
