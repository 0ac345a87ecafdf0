package fsvs.internal.sync.peer.link;

import fsvs.tree.Failure;

/** How many more bytes of files one end takes in this sync. */
public final class TransferLimit {
    private final long limit;
    private long left;

    public TransferLimit(long limit) {
        this.limit = limit;
        this.left = limit;
    }

    void spend(long bytes) {
        if (bytes > left) {
            throw new Failure("The files to take are past the limit of " + limit + " bytes; --max-size raises that.");
        }
        left -= bytes;
    }
}
