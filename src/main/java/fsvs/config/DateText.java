package fsvs.config;

import fsvs.tree.Failure;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Points in time as users write them. Without an offset they are local time. */
public final class DateText {
    private static final String CLOCK = "(\\d\\d?:\\d\\d(?::\\d\\d(?:\\.\\d{1,9})?)?)";
    private static final String DAY = "(\\d{4}-\\d\\d-\\d\\d|today|yesterday)";
    private static final String UNIT = "(second|sec|minute|min|hour|day|week|month|year)s?";

    private DateText() {}

    /**
     * The time that a text names; null if it names none. A day alone is its start, but {@code yesterday} is this time
     * of that day, as for git and {@code date}.
     */
    public static @Nullable Instant parse(String given, Instant now) {
        String text = plain(given);
        try {
            if (text.equals("now")) {
                return now;
            }
            Matcher ago = Pattern.compile("(?:(\\d{1,6})[ .]?|an? )" + UNIT + "[ .]ago|last " + UNIT)
                    .matcher(text.equals("yesterday") ? "last day" : text);
            if (ago.matches()) {
                return before(
                        now,
                        ago.group(1) == null ? 1 : Long.parseLong(ago.group(1)),
                        Objects.requireNonNullElse(ago.group(2), ago.group(3)));
            }
            Matcher date = Pattern.compile(DAY + "(?:[t ]" + CLOCK + " ?(z|[+-]\\d\\d(?::?\\d\\d)?)?)?")
                    .matcher(text);
            return date.matches() ? at(date, now) : null;
        } catch (DateTimeException e) {
            throw new Failure("The date in the revision argument '" + given + "' does not exist.", e);
        }
    }

    /** As {@link #parse}, for the end of a period: a day alone is its last moment. */
    public static @Nullable Instant parseEnd(String given, Instant now) {
        String text = plain(given);
        boolean wholeDay = text.matches(DAY) && !text.equals("yesterday");
        return parse(given, now) != null && wholeDay ? parse(text + " 23:59:59.999999999", now) : parse(given, now);
    }

    private static String plain(String given) {
        String text = given.startsWith("{") && given.endsWith("}") ? given.substring(1, given.length() - 1) : given;
        return text.strip().replaceAll("\\s+", " ").toLowerCase(Locale.ROOT);
    }

    private static Instant at(Matcher date, Instant now) {
        LocalDate day = switch (date.group(1)) {
            case "today" -> LocalClock.wallTime(now).toLocalDate();
            case "yesterday" -> LocalClock.wallTime(now).toLocalDate().minusDays(1);
            default -> LocalDate.parse(date.group(1));
        };
        String clock = Objects.requireNonNullElse(date.group(2), "00:00");
        LocalDateTime time = day.atTime(java.time.LocalTime.parse(clock.charAt(1) == ':' ? "0" + clock : clock));
        return date.group(3) == null
                ? LocalClock.instantOf(time)
                : time.toInstant(ZoneOffset.of(date.group(3).toUpperCase(Locale.ROOT)));
    }

    /** Days and longer units count on the calendar, so that a change of daylight saving keeps the time of day. */
    private static Instant before(Instant now, long count, String unit) {
        return switch (unit) {
            case "second", "sec" -> now.minusSeconds(count);
            case "minute", "min" -> now.minusSeconds(60 * count);
            case "hour" -> now.minusSeconds(3600 * count);
            case "day" -> LocalClock.instantOf(LocalClock.wallTime(now).minusDays(count));
            case "week" -> LocalClock.instantOf(LocalClock.wallTime(now).minusWeeks(count));
            case "month" -> LocalClock.instantOf(LocalClock.wallTime(now).minusMonths(count));
            default -> LocalClock.instantOf(LocalClock.wallTime(now).minusYears(count));
        };
    }
}
