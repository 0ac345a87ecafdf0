package fsvs.config;

import fsvs.tree.Failure;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A revision as the user names it. */
public sealed interface Revision {
    Revision HEAD = new Head();

    /** The newest revision. */
    record Head() implements Revision {}

    /** A revision by its number. */
    record Numbered(long number) implements Revision {}

    /** The newest revision at a point in time. */
    record Dated(Instant time) implements Revision {}

    /** Parses {@code HEAD}, a number, or {@code {DATE}} in ISO 8601; a date without an offset is local time. */
    static Revision parse(String text) {
        if (text.equalsIgnoreCase("HEAD")) {
            return HEAD;
        }
        if (text.matches("r?[0-9]{1,10}")) {
            return new Numbered(Long.parseLong(text.replace("r", "")));
        }
        Matcher date = Pattern.compile(
                        "\\{(\\d{4}-\\d\\d-\\d\\d)(?:[T ](\\d\\d:\\d\\d(?::\\d\\d(?:\\.\\d{1,9})?)?) ?(Z|[+-]\\d\\d(?::?\\d\\d)?)?)?}")
                .matcher(text);
        try {
            if (date.matches()) {
                LocalDateTime time =
                        LocalDateTime.parse(date.group(1) + "T" + Objects.requireNonNullElse(date.group(2), "00:00"));
                return new Dated(
                        date.group(3) == null
                                ? LocalClock.instantOf(time)
                                : time.toInstant(ZoneOffset.of(date.group(3))));
            }
        } catch (DateTimeException e) {
            throw new Failure("The date in the revision argument '" + text + "' does not exist.", e);
        }
        throw new Failure(
                "The given revision argument '" + text + "' is invalid; write a number, HEAD or {2026-05-20 16:27}.");
    }

    /** Parses one revision, or two with a colon between them. */
    static List<Revision> parseRange(String text) {
        int colon = text.indexOf(':', text.startsWith("{") ? Math.max(0, text.indexOf('}')) : 0);
        return colon < 0
                ? List.of(parse(text))
                : List.of(parse(text.substring(0, colon)), parse(text.substring(colon + 1)));
    }
}
