package fsvs.internal.sync.interchange;

/** Whether a tree follows another that has lost most of its files. */
public enum MassDeletionPolicy {
    REFUSED,
    ALLOWED;

    /** Fewer deletions always travel. */
    private static final int FEWEST = 10;

    /** Whether a loss is too small to look like a slip or a failing disk, however little is left. */
    public static boolean isFew(long lost) {
        return lost < FEWEST;
    }
}
