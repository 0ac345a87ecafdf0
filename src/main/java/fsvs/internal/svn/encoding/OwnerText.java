package fsvs.internal.svn.encoding;

import fsvs.posix.Accounts;
import fsvs.tree.OsText;
import org.jspecify.annotations.Nullable;

/** A user or group as {@code ID NAME}. The name wins where it exists. */
final class OwnerText {
    private OwnerText() {}

    static String encode(int id, Accounts.Names names) {
        String name = names.name(id);
        boolean storable = name != null && name.equals(OsText.printable(name, "")) && name.indexOf(',') < 0;
        return Integer.toUnsignedString(id) + (storable ? " " + name : "");
    }

    /** Null if the text is garbled. */
    static @Nullable Integer decode(String text, Accounts.Names names) {
        String[] fields = text.strip().split(" ", 2);
        Integer named = fields.length < 2 ? null : names.id(fields[1].strip());
        try {
            int id = named == null ? Integer.parseUnsignedInt(fields[0]) : named;
            // To chown, -1 means "leave as it is".
            return id == -1 ? null : id;
        } catch (NumberFormatException e) {
            return null;
        }
    }
}
