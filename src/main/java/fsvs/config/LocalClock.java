package fsvs.config;

import fsvs.posix.Host;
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
        return LocalDateTime.ofEpochSecond(second + Host.zoneOffsetAt(second), instant.getNano(), ZoneOffset.UTC);
    }

    /** The instant of a local time. A repeated time is its first instant, and a skipped one uses the older offset. */
    public static Instant instantOf(LocalDateTime wall) {
        long shown = wall.toEpochSecond(ZoneOffset.UTC);
        long before = Host.zoneOffsetAt(shown - DAY_SECONDS);
        long after = Host.zoneOffsetAt(shown + DAY_SECONDS);
        boolean changed = Host.zoneOffsetAt(shown - before) != before && Host.zoneOffsetAt(shown - after) == after;
        return wall.toInstant(ZoneOffset.UTC).minusSeconds(changed ? after : before);
    }
}
