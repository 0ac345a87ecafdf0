package fsvs.internal.sync.interchange;

import fsvs.posix.Accounts;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.regex.Pattern;

/**
 * A user or a group as it travels between machines.
 *
 * @param name empty if the sender had none for it
 * @param id the sender's number, if it gave one
 */
public record PortableAccount(String name, OptionalInt id) {
    private static final Pattern NUMBER = Pattern.compile("[0-9]{1,10}");

    /** The id -1, which chown takes to mean "leave it as it is". */
    private static final long NO_ID = 0xffff_ffffL;

    public static PortableAccount of(int id, Accounts.Names names) {
        return new PortableAccount(Objects.requireNonNullElse(names.name(id), ""), OptionalInt.of(id));
    }

    /** Reads {@link #text}. Digits may be a name too, so they stand for both. */
    public static PortableAccount parse(String text) {
        boolean isId = !text.isEmpty()
                && Character.isDigit(text.charAt(0))
                && NUMBER.matcher(text).matches()
                && Long.parseLong(text) < NO_ID;
        return new PortableAccount(text, isId ? OptionalInt.of(Integer.parseUnsignedInt(text)) : OptionalInt.empty());
    }

    /** The id on this machine: the name wins where it exists here. Empty if neither is of use. */
    public OptionalInt resolve(Accounts.Names names) {
        Integer named = name.isEmpty() ? null : names.id(name);
        return named == null ? id : OptionalInt.of(named);
    }

    /** The name, or else the number. */
    public String text() {
        return name.isEmpty() && id.isPresent() ? Integer.toUnsignedString(id.getAsInt()) : name;
    }
}
