package fsvs.internal.command;

/** The exit statuses. */
public final class ExitStatus {
    public static final int OK = 0;
    /** Differences or conflicts remain. */
    public static final int DIFFERENT = 1;

    public static final int ERROR = 2;

    private ExitStatus() {}

    public static int okIf(boolean settled) {
        return settled ? OK : DIFFERENT;
    }
}
