package fsvs.manifest;

import fsvs.posix.Accounts;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A user or a group of the machine that wrote a manifest.
 *
 * @param name empty if it had none
 */
public record Owner(@Nullable Integer id, String name) {
    static Owner of(int id, Accounts.Names names) {
        return new Owner(id, Objects.requireNonNullElse(names.name(id), ""));
    }

    /** The id on this machine: the name wins where it exists here. Null if neither is of use. */
    @Nullable
    Integer resolve(Accounts.Names names) {
        Integer named = name.isEmpty() ? null : names.id(name);
        return named == null ? id : named;
    }

    @Override
    public String toString() {
        return name.isEmpty() && id != null ? Integer.toUnsignedString(id) : name;
    }
}
