package fsvs.internal.system.trial;

import fsvs.tree.Failure;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Pattern;

/** Durations as people type them: {@code 90}, {@code 90s}, {@code 5m}, {@code 1h30m}. */
public final class DurationText {
    /** A longer time is more likely a slip than meant. */
    private static final Duration LONGEST = Duration.ofDays(7);

    private static final String PART = "([0-9]{1,9}) *(days?|d|hours?|h|minutes?|mins?|m|seconds?|secs?|s) *";

    private DurationText() {}

    /** A number alone counts seconds, as for sleep(1). */
    public static Duration parse(String text) {
        String typed = text.strip().toLowerCase(Locale.ROOT);
        String withUnit = typed.matches("[0-9]+") ? typed + "s" : typed;
        if (!withUnit.matches("(?:" + PART + "){1,4}")) {
            throw new Failure("\"" + text + "\" is no duration. Write one like 90s, 5m or 1h30m.");
        }
        long seconds = Pattern.compile(PART)
                .matcher(withUnit)
                .results()
                .mapToLong(part -> Long.parseLong(part.group(1))
                        * switch (part.group(2).charAt(0)) {
                            case 'd' -> 86_400;
                            case 'h' -> 3600;
                            case 'm' -> 60;
                            default -> 1;
                        })
                .sum();
        if (seconds == 0 || seconds > LONGEST.toSeconds()) {
            throw new Failure("A trial lasts at least 1 second and at most 7 days, so \"" + text + "\" is refused.");
        }
        return Duration.ofSeconds(seconds);
    }

    /** Rounded up to whole seconds, in a form that {@link #parse} reads. */
    public static String format(Duration time) {
        Duration whole = time.plusNanos(999_999_999);
        String text = (whole.toHours() > 0 ? whole.toHours() + "h " : "")
                + (whole.toMinutesPart() > 0 ? whole.toMinutesPart() + "m " : "")
                + (whole.toSecondsPart() > 0 ? whole.toSecondsPart() + "s" : "");
        return text.isEmpty() ? "0s" : text.strip();
    }
}
