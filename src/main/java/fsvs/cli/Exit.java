package fsvs.cli;

/** The exit statuses. */
final class Exit {
    static final int OK = 0;
    /** Differences or conflicts remain. */
    static final int DIFFERENT = 1;

    static final int ERROR = 2;

    private Exit() {}

    static int okIf(boolean settled) {
        return settled ? OK : DIFFERENT;
    }
}
