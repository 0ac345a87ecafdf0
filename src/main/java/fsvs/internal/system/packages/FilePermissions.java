package fsvs.internal.system.packages;

import fsvs.posix.Accounts;
import fsvs.tree.Metadata;

/** The mode of a file, and its owner and group by name, or by number where they have none. */
public record FilePermissions(int mode, String owner, String group) {
    public static FilePermissions of(Metadata metadata, Accounts accounts) {
        return new FilePermissions(
                metadata.mode(), nameOf(metadata.uid(), accounts.users()), nameOf(metadata.gid(), accounts.groups()));
    }

    private static String nameOf(int id, Accounts.Names names) {
        String name = names.name(id);
        return name == null ? Integer.toUnsignedString(id) : name;
    }
}
