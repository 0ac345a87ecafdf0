package fsvs.spool;

/** What is pending on an entry. Stored files hold the {@link #bit}s; the first six are those of FSVS. */
public enum Mark {
    UNVERSION(0x1),
    ADD(0x2),
    /** Its {@code prop} file holds property changes. */
    PROPERTIES(0x8),
    /** The destination of a copy. Its base is the source's. */
    COPY_ROOT(0x10),
    /** Below the destination of a copy. */
    COPIED(0x20),
    /** An update left side files, and {@code resolve} has not been run. */
    CONFLICT(0x40),
    /** The last update reported a conflict and left the entry alone. */
    UNSETTLED(0x100),
    /** The base's metadata is not that of its revision, so the repository cannot describe changes relative to it. */
    DETACHED(0x200),
    /**
     * The records were made anew while the entry differed from the repository, and it is not known which side had changed.
     * Only a person may commit it.
     */
    DOUBT(0x400);

    private final int bit;

    Mark(int bit) {
        this.bit = bit;
    }

    public int bit() {
        return bit;
    }
}
