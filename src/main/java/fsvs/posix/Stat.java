package fsvs.posix;

import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.Stamp;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The result of {@code statx}.
 *
 * @param allocated the bytes that the entry takes on disk
 * @param device the file system, as major number times 2<sup>32</sup> plus minor number
 * @param flags {@link #IMMUTABLE} and {@link #APPEND_ONLY}
 */
public record Stat(
        int mode,
        int uid,
        int gid,
        int links,
        long inode,
        long size,
        long allocated,
        long device,
        int rdevMajor,
        int rdevMinor,
        int flags,
        Instant mtime,
        Instant ctime) {
    public static final int IMMUTABLE = 0x10;
    public static final int APPEND_ONLY = 0x20;

    /** Null for a socket. */
    public @Nullable Kind kind() {
        return Kind.ofMode(mode);
    }

    public boolean isDirectory() {
        return kind() == Kind.DIRECTORY;
    }

    public boolean isSocket() {
        return kind() == null;
    }

    public int permissions() {
        return mode & 07777;
    }

    /** The mode, the owners and the mtime. */
    public Metadata basicMetadata() {
        return new Metadata(permissions(), uid, gid, mtime);
    }

    public int deviceMajor() {
        return (int) (device >>> 32);
    }

    public int deviceMinor() {
        return (int) device;
    }

    public Inode identity() {
        return new Inode(device, inode);
    }

    /** Whether the two describe the same inode with no change between them that {@code stat} can show. */
    public boolean sameVersion(Stat other) {
        return inode == other.inode
                && mode == other.mode
                && size == other.size
                && mtime.equals(other.mtime)
                && ctime.equals(other.ctime);
    }

    /** The stamp of this entry, given the {@link Host#fileClock} from before it was read. */
    public Stamp stamp(Instant readAt) {
        return new Stamp(inode, size, mtime, ctime, Stamp.UNLISTED, isPast(mtime, readAt) && isPast(ctime, readAt));
    }

    private boolean isPast(Instant time, Instant now) {
        // A ctime without a fraction marks a file system that counts in seconds; FAT counts in two.
        return (ctime.getNano() == 0 ? time.plusSeconds(2) : time).isBefore(now);
    }

    /** What makes two names the same file. */
    public record Inode(long device, long number) {
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Inode that && device == that.device && number == that.number;
        }

        @Override
        public int hashCode() {
            return Long.hashCode(number);
        }
    }
}
