package fsvs.internal.svn.encoding;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Times as Subversion writes them, {@code 2026-05-20T16:27:29.000000Z}, and with nine decimals. */
public final class TimeCodec {
    private static final Instant FIRST = Instant.ofEpochSecond(-62135596800L);
    private static final Instant LAST = Instant.ofEpochSecond(253402300799L);
    private static final int SECONDS_END = 19;

    private TimeCodec() {}

    /** To the microsecond, and within the years that have four digits. */
    public static String micros(Instant time) {
        return format(time, 6);
    }

    /** The exact text of a time that {@link #micros} cannot hold in full; null for any other time. */
    static @Nullable String exact(Instant time) {
        if (time.isBefore(FIRST) || time.isAfter(LAST)) {
            return "@" + time.getEpochSecond() + "+" + time.getNano();
        }
        return time.getNano() % 1000 == 0 ? null : format(time, 9);
    }

    /** The time in an {@link #exact} text if it agrees with {@code held}, Subversion's time; otherwise {@code held}. */
    static Instant refined(Instant held, String exact) {
        Instant time = exact.startsWith("@") ? parseCounted(exact.strip()) : parse(exact);
        return time != null && clamped(time).truncatedTo(ChronoUnit.MICROS).equals(held) ? time : held;
    }

    private static @Nullable Instant parseCounted(String text) {
        Matcher numbers = Pattern.compile("@(-?[0-9]{1,17})\\+([0-9]{1,9})").matcher(text);
        try {
            return numbers.matches()
                    ? Instant.ofEpochSecond(Long.parseLong(numbers.group(1)), Long.parseLong(numbers.group(2)))
                    : null;
        } catch (DateTimeException e) {
            return null;
        }
    }

    private static Instant clamped(Instant time) {
        if (time.isBefore(FIRST)) {
            return FIRST;
        }
        return time.isAfter(LAST) ? LAST : time;
    }

    private static String format(Instant exact, int decimals) {
        Instant time = clamped(exact);
        LocalDateTime utc = LocalDateTime.ofEpochSecond(time.getEpochSecond(), 0, ZoneOffset.UTC);
        return utc + (utc.getSecond() == 0 ? ":00." : ".")
                + Integer.toString(1_000_000_000 + time.getNano()).substring(1, 1 + decimals) + "Z";
    }

    /** Null if the text is garbled. This runs for every entry, which is why it does not use a formatter. */
    public static @Nullable Instant parse(String given) {
        String text = given.strip();
        int decimals = text.length() - SECONDS_END - 2;
        if (decimals < 1
                || decimals > 9
                || text.charAt(10) != 'T'
                || text.charAt(SECONDS_END) != '.'
                || !text.endsWith("Z")) {
            return null;
        }
        try {
            int nanos = field(text, SECONDS_END + 1, text.length() - 1);
            for (int place = decimals; place < 9; place++) {
                nanos *= 10;
            }
            return LocalDateTime.of(
                            field(text, 0, 4),
                            field(text, 5, 7),
                            field(text, 8, 10),
                            field(text, 11, 13),
                            field(text, 14, 16),
                            field(text, 17, 19),
                            nanos)
                    .toInstant(ZoneOffset.UTC);
        } catch (DateTimeException e) {
            return null;
        }
    }

    private static int field(String text, int from, int to) {
        int value = 0;
        for (int at = from; at < to; at++) {
            int digit = text.charAt(at) - '0';
            if (digit < 0 || digit > 9) {
                throw new DateTimeException(text);
            }
            value = value * 10 + digit;
        }
        return value;
    }
}
