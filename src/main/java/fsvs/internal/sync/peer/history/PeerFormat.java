package fsvs.internal.sync.peer.history;

/** The versions of the stored state and of packages. All are read; the last is written. */
public enum PeerFormat {
    /** A version has no past, and its owners are numbers. */
    FIRST(1),
    SECOND(2);

    private final int number;

    PeerFormat(int number) {
        this.number = number;
    }

    public int number() {
        return number;
    }
}
