package fsvs.internal.command.output;

import java.util.Locale;

/** The progress line of long work. It appears after a second, and only if standard error is a terminal. */
public final class Progress {
    private static final long FIRST_NANOS = 1_000_000_000;
    private static final long EVERY_NANOS = 200_000_000;

    private final Output output;
    private long due = System.nanoTime() + FIRST_NANOS;
    private String task = "";
    private long started;
    private long entries;
    private long bytes;
    private long allEntries;
    private long allBytes;

    public Progress(Output output) {
        this.output = output;
    }

    public synchronized void begin(String name, long expectedEntries, long expectedBytes) {
        task = name;
        started = System.nanoTime();
        entries = 0;
        bytes = 0;
        allEntries = expectedEntries;
        allBytes = expectedBytes;
    }

    public synchronized void advance(long moreEntries, long moreBytes) {
        entries += moreEntries;
        bytes += moreBytes;
        long now = System.nanoTime();
        if (now - due >= 0 && !task.isEmpty()) {
            due = now + EVERY_NANOS;
            output.showTransient(describe(Math.max(1e-3, (now - started) / 1e9)));
        }
    }

    private String describe(double seconds) {
        // An entry costs about as much as this many bytes.
        double weight = 16384;
        double done = entries * weight + (allBytes > 0 ? bytes : 0);
        double all = allEntries * weight + allBytes;
        long left = done > 0 && all > done ? Math.round(seconds * (all - done) / done) : -1;
        return task + ": " + entries + (allEntries > 0 ? "/" + allEntries : "") + " entries"
                + (bytes > 0
                        ? String.format(Locale.ROOT, ", %.1f MB, %.1f MB/s", bytes / 1e6, bytes / 1e6 / seconds)
                        : ", " + Math.round(entries / seconds) + "/s")
                + (left < 0 ? "" : String.format(Locale.ROOT, ", %d:%02d left", left / 60, left % 60));
    }
}
