package fsvs.tree;

/** How running work talks to whoever started it. Any thread may call it. */
public interface Monitor {
    /** Discards everything and never cancels. */
    Monitor SILENT = new Monitor() {};

    /** Starts a stretch of work; a total that is not known is 0. */
    default void begin(String task, long entries, long bytes) {}

    /** Whether someone sees the progress, so that a total is worth finding out. */
    default boolean isWatched() {
        return false;
    }

    /** Counts finished work. This is the one place where work is cancelled: it then throws a {@link Failure}. */
    default void advance(long entries, long bytes) {}

    /** Reports a situation that the user may have asked to stop at: it then throws a {@link Failure}. */
    default void warn(Warning kind, String message) {}

    /** Tells the user something that must not be missed, such as where a file was saved. */
    default void note(String message) {}

    /** A message for {@code -d}; {@code -D} selects by the start of the topic. */
    default void debug(String topic, String message) {}
}
