package fsvs.manifest;

import fsvs.interchange.Owners;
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
 * @param content null only for a file without an MD5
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
    /** Whom it belongs to on this machine. */
    Owners owners(Accounts accounts) {
        return new Owners(Owner.resolve(user, accounts.users()), Owner.resolve(group, accounts.groups()));
    }

    Listed with(Content known) {
        return new Listed(path, kind, mtime, mode, user, group, size, known, serial);
    }
}
