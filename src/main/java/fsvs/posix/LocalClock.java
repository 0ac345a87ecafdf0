package fsvs.posix;

import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;

/**
 * Local time as the C library reads it, and so as {@code date} and {@code svn} do. Java knows neither a TZ that is a file or
 * a POSIX rule, nor TZDIR, nor every /etc/localtime that is a plain file, and takes UTC in silence.
 */
public final class LocalClock {
    /** Beyond this, in either direction, a year no longer fits the types. */
    private static final long MOST_SECONDS = LocalDateTime.MAX.minusDays(2).toEpochSecond(ZoneOffset.UTC);

    private static final long DAY_SECONDS = 86_400;

    private LocalClock() {}

    /** What the clock on the wall shows at an instant. */
    public static LocalDateTime wallTime(Instant instant) {
        long second = Math.clamp(instant.getEpochSecond(), -MOST_SECONDS, MOST_SECONDS);
        return LocalDateTime.ofEpochSecond(second + offsetAt(second), instant.getNano(), ZoneOffset.UTC);
    }

    /** When the clock shows a time. One that it shows twice is the first, and one that it skips counts by the offset before. */
    public static Instant instantOf(LocalDateTime wall) {
        long shown = wall.toEpochSecond(ZoneOffset.UTC);
        long before = offsetAt(shown - DAY_SECONDS);
        long after = offsetAt(shown + DAY_SECONDS);
        boolean changed = offsetAt(shown - before) != before && offsetAt(shown - after) == after;
        return wall.toInstant(ZoneOffset.UTC).minusSeconds(changed ? after : before);
    }

    /** It is taken from the fields, not from {@code tm_gmtoff}, which leaves out the leap seconds that some zones count. */
    private static long offsetAt(long second) {
        Scratch scratch = Scratch.get();
        int fields = Scratch.STRUCT + Long.BYTES;
        ByteBuffer memory = scratch.memory().putLong(Scratch.STRUCT, second);
        if (Libc.call("localtime_r", scratch.address(Scratch.STRUCT), scratch.address(fields), 0, 0, 0) == 0) {
            return 0;
        }
        LocalDateTime minute = LocalDateTime.of(
                1900 + memory.getInt(fields + 20),
                1 + memory.getInt(fields + 16),
                memory.getInt(fields + 12),
                memory.getInt(fields + 8),
                memory.getInt(fields + 4));
        return minute.toEpochSecond(ZoneOffset.UTC) + memory.getInt(fields) - second;
    }
}
