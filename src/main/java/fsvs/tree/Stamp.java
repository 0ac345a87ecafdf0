package fsvs.tree;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * What {@code stat} said when an entry was last known to equal its base.
 *
 * <p>Timestamps advance in ticks. If a file is written, stamped and written again within one tick, the second write
 * leaves the stamp unchanged. So a stamp proves something only if it is {@code settled}: its times were already in
 * the past when the entry was read.
 *
 * @param children how many names a directory held, or {@link #UNLISTED}
 */
public record Stamp(long inode, long size, Instant mtime, Instant ctime, int children, boolean settled) {
    public static final int UNLISTED = -1;
    public static final Stamp NONE = new Stamp(0, 0, Instant.EPOCH, Instant.EPOCH, UNLISTED, false);

    /** Whether this stamp proves that nothing changed between it and {@code now}. */
    public boolean vouchesFor(Stamp now) {
        return settled && sameTimesAndPlace(now);
    }

    private boolean sameTimesAndPlace(Stamp now) {
        return inode == now.inode && size == now.size && mtime.equals(now.mtime) && ctime.equals(now.ctime);
    }

    public Stamp withChildren(int count) {
        return new Stamp(inode, size, mtime, ctime, count, settled);
    }

    public Stamp withSize(long bytes) {
        return new Stamp(inode, bytes, mtime, ctime, children, settled && bytes == size);
    }

    /** This stamp, marked so that it never proves an entry clean. */
    public Stamp unsettled() {
        return new Stamp(inode, size, mtime, ctime, children, false);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Stamp that
                && settled == that.settled
                && children == that.children
                && sameTimesAndPlace(that);
    }

    @Override
    public int hashCode() {
        return Long.hashCode(inode);
    }
}
