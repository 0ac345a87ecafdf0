package fsvs.repository;

import fsvs.internal.svn.encoding.TimeCodec;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Times as Subversion writes them, {@code 2026-05-20T16:27:29.000000Z}. */
public final class TimeText {
    private TimeText() {}

    /**
     * To the microsecond, and within the years that have four digits.
     *
     * @deprecated It is kept only for older callers.
     */
    @Deprecated
    public static String micros(Instant time) {
        return TimeCodec.micros(time);
    }

    /** Null if the text is garbled. */
    public static @Nullable Instant parse(String text) {
        return TimeCodec.parse(text);
    }
}
