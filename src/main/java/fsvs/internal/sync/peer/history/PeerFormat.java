package fsvs.internal.sync.peer.history;

/** The versions of the stored state and of packages. All are read; the last is written. */
public enum PeerFormat {
    /** In this format a version has no history, and its owners are only numbers. */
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
