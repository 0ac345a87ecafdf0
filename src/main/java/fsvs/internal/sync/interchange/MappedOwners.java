package fsvs.internal.sync.interchange;

import fsvs.posix.Host;
import fsvs.posix.Stat;
import fsvs.tree.Metadata;
import java.time.Instant;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * The user and the group that another tree means for an entry, as this machine's ids. One that is empty was not given,
 * is unknown here, or takes no part.
 *
 * <p>A set-id bit lends its owner's rights. So it is only ever given to an entry that has the very id that was meant:
 * a stranger's set-uid program must not become root's because root has fetched it.
 */
public record MappedOwners(OptionalInt uid, OptionalInt gid) {
    public static final MappedOwners UNKNOWN = new MappedOwners(OptionalInt.empty(), OptionalInt.empty());

    private static final int SET_UID = 04000;
    private static final int SET_GID = 02000;

    /** Metadata with these ids. An empty one stays that of the entry which is there; a new entry gets this process's. */
    public Metadata over(@Nullable Stat old, int mode, Instant mtime) {
        return old == null
                ? new Metadata(mode, uid.orElseGet(Host::uid), gid.orElseGet(Host::gid), mtime)
                : new Metadata(mode, uid.orElse(old.uid()), gid.orElse(old.gid()), mtime);
    }

    /** Clears each set-id bit whose owner or group is not the one that the other tree means. */
    public Metadata withoutForeignSetIds(Metadata metadata) {
        int foreign = (SET_UID | SET_GID) & ~setIdsDueTo(metadata);
        return metadata.withMode(metadata.mode() & ~foreign);
    }

    /** Sets each set-id bit of {@code wantedMode} whose owner or group is the one that the other tree means. */
    public Metadata withDueSetIds(Metadata metadata, int wantedMode) {
        return metadata.withMode(metadata.mode() | (wantedMode & setIdsDueTo(metadata)));
    }

    private int setIdsDueTo(Metadata metadata) {
        int user = uid.equals(OptionalInt.of(metadata.uid())) ? SET_UID : 0;
        int group = gid.equals(OptionalInt.of(metadata.gid())) ? SET_GID : 0;
        return user | group;
    }
}
