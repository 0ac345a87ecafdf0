package fsvs.manifest;

import fsvs.internal.sync.interchange.PortableAccount;
import fsvs.posix.Accounts;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * A user or a group of the machine that wrote a manifest.
 *
 * @param name empty if it had none
 */
public record Owner(@Nullable Integer id, String name) {
    static Owner of(int id, Accounts.Names names) {
        return new Owner(id, PortableAccount.of(id, names).name());
    }

    /** The id on this machine of an owner that a manifest may have left out. */
    static OptionalInt resolve(@Nullable Owner owner, Accounts.Names names) {
        return owner == null ? OptionalInt.empty() : owner.account().resolve(names);
    }

    private PortableAccount account() {
        return new PortableAccount(name, id == null ? OptionalInt.empty() : OptionalInt.of(id));
    }

    @Override
    public String toString() {
        return account().text();
    }
}
