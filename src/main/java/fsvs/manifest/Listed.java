package fsvs.manifest;

import fsvs.internal.sync.interchange.MappedOwners;
import fsvs.posix.Accounts;
import fsvs.tree.Content;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * An entry as a manifest has it. What the manifest leaves out is null.
 *
 * @param mtime in seconds since 1970
 * @param size 0 for anything but a file
 * @param content null only for a file without an MD5, and for a {@link #isUntyped node of unknown type}
 * @param serial the number that the names of one hard-linked file share
 */
public record Listed(
        TreePath path,
        Kind kind,
        long mtime,
        @Nullable Integer mode,
        @Nullable Owner user,
        @Nullable Owner group,
        long size,
        @Nullable Content content,
        @Nullable Long serial)
        implements Item {
    /** Whether it is a device or FIFO of which the list does not say which, as the dsync program's do not. Its kind is then FIFO. */
    public boolean isUntyped() {
        return kind == Kind.FIFO && content == null;
    }

    /** Whether an entry of this kind can be the one that is listed. */
    boolean allows(Kind found) {
        return found == kind || (isUntyped() && found.isDevice());
    }

    /** Whom it belongs to on this machine. */
    MappedOwners owners(Accounts accounts) {
        return new MappedOwners(Owner.resolve(user, accounts.users()), Owner.resolve(group, accounts.groups()));
    }

    Listed with(Content known) {
        return new Listed(path, known.kind(), mtime, mode, user, group, size, known, serial);
    }
}
