package fsvs.internal.copy.state;

import fsvs.config.Option;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.system.accounts.AccountHistory;
import fsvs.internal.system.accounts.AccountTable;
import fsvs.posix.Host;
import fsvs.posix.HostPaths;
import fsvs.spool.Encoder;
import fsvs.spool.SealedFile;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the spool remembers of the account files, where the tree holds its system's. Records have only numbers, so this tells
 * when the repository must be asked for the names again.
 *
 * @param replaced during a write of the account files, the table from before it
 * @param settled whether every record has the numbers that its names have in the history's current table
 */
record AccountsNote(AccountHistory history, @Nullable AccountTable replaced, boolean settled) {
    private static final SealedFile FORMAT = new SealedFile("accounts", 1, "Remove it.");

    /** The places of the account files in a tree; none if it lacks them, or if owners are not this command's to set by name. */
    static List<TreePath> accountFiles(CopyLocation place) {
        List<TreePath> paths = new ArrayList<>();
        for (String name : List.of("passwd", "group")) {
            TreePath path = HostPaths.within(place.root(), place.locations().softroot() + "/etc/" + name);
            if (path != null && Host.uid() == 0 && !place.options().isOn(Option.NUMERIC_OWNER)) {
                paths.add(path);
            }
        }
        return paths;
    }

    /** Null if there is none that can be read. The repository is then asked, so a damaged one does no harm. */
    static @Nullable AccountsNote read(CopyLocation place) {
        try {
            return FORMAT.read(
                    place.spool().file("accounts"),
                    in -> new AccountsNote(AccountHistory.decode(in), in.optional(AccountTable::decode), in.flag()));
        } catch (Failure damaged) {
            return null;
        }
    }

    void store(CopyLocation place) {
        if (!equals(read(place))) {
            Encoder note = history.encode(new Encoder()).optional(replaced, (out, table) -> table.encode(out));
            FORMAT.write(place.spool().file("accounts"), note.flag(settled));
        }
    }
}
