package fsvs.cli;

/**
 * Keeps the heap near what is in use. The serial collector collects the old generation only when that cannot grow any
 * more, so garbage that has survived a young collection would take memory to the end. No option changes that.
 */
final class HeapTrimmer {
    private static final long QUICKEST_MILLIS = 20;
    private static final long SLOWEST_MILLIS = 2000;

    /** The young generation, and some garbage that is not worth a collection. */
    private static final long SLACK = 30L << 20;

    /** After a collection, the command runs this many times as long as that took before the next one. */
    private static final int WORK_PER_COLLECTION = 8;

    private HeapTrimmer() {}

    /** Returns when the worker has ended. */
    static void runBeside(Thread worker) {
        long limit = (12L << 20) + SLACK;
        long pause = QUICKEST_MILLIS;
        for (long before = 0; worker.isAlive() && !Thread.currentThread().isInterrupted(); ) {
            Main.await(worker, pause);
            long used = used();
            pause = used == before ? Math.min(2 * pause, SLOWEST_MILLIS) : QUICKEST_MILLIS;
            if (used > limit) {
                long start = System.nanoTime();
                System.gc();
                pause = Math.max(pause, WORK_PER_COLLECTION * ((System.nanoTime() - start) / 1_000_000));
                used = used();
                limit = used + used / 8 + SLACK;
            }
            before = used;
        }
    }

    private static long used() {
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }
}
