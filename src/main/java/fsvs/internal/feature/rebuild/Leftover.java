package fsvs.internal.feature.rebuild;

import java.util.Locale;

/**
 * Something that a rebuild leaves for a person.
 *
 * @param subject a path, a package or a validator
 */
public record Leftover(Topic topic, String subject, String reason) {
    /** In the order of the report. */
    public enum Topic {
        DATA,
        HARDWARE,
        HELD,
        SECRET,
        CONFLICT,
        PACKAGE,
        VALIDATOR;

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** Whether the rebuild has not succeeded for as long as this is left. */
    public boolean isFailure() {
        return topic.compareTo(Topic.CONFLICT) >= 0;
    }
}
