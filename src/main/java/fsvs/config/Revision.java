package fsvs.config;

import fsvs.tree.Failure;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A revision as the user names it. */
public sealed interface Revision {
    Revision HEAD = new Head();

    /** The newest revision. */
    record Head() implements Revision {}

    /** A revision by its number. */
    record Numbered(long number) implements Revision {}

    /** The newest revision at a point in time. */
    record Dated(Instant time) implements Revision {}

    /** The revision that a tag names. */
    record Tagged(String name) implements Revision {}

    /** Parses {@code HEAD}, a number, {@code {DATE}} as {@link DateText} reads it, or the name of a tag. */
    static Revision parse(String text) {
        Revision revision = parseOrNull(text);
        if (revision == null) {
            throw new Failure("The given revision argument '" + text
                    + "' is invalid; write a number, HEAD, a tag, {2026-05-20 16:27} or {2 hours ago}.");
        }
        return revision;
    }

    /** As {@link #parse}; null if the text has none of those forms. */
    static @Nullable Revision parseOrNull(String text) {
        if (text.equalsIgnoreCase("HEAD")) {
            return HEAD;
        }
        if (text.matches("r?[0-9]+")) {
            String digits = text.replace("r", "");
            return digits.length() > 10 ? null : new Numbered(Long.parseLong(digits));
        }
        if (text.startsWith("{") && text.endsWith("}")) {
            Instant time = DateText.parse(text, Instant.now());
            return time == null ? null : new Dated(time);
        }
        // No colon, comma or at sign, which separate revisions from each other and from the names of URLs.
        return text.matches("[\\p{L}\\p{N}_][\\p{L}\\p{M}\\p{N}_.+/-]{0,199}") && !text.contains("..")
                ? new Tagged(text)
                : null;
    }

    /** Parses one revision, or two with a colon between them. */
    static List<Revision> parseRange(String text) {
        int colon = text.indexOf(':', text.startsWith("{") ? Math.max(0, text.indexOf('}')) : 0);
        return colon < 0
                ? List.of(parse(text))
                : List.of(parse(text.substring(0, colon)), parse(text.substring(colon + 1)));
    }
}
