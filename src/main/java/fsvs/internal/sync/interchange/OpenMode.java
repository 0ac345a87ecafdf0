package fsvs.internal.sync.interchange;

/** Whether a run may change what it opens. One that only reads takes no lock, and keeps its changes in memory. */
public enum OpenMode {
    READ,
    WRITE;

    public static OpenMode forRun(boolean dryRun) {
        return dryRun ? READ : WRITE;
    }
}
