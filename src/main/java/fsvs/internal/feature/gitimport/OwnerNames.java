package fsvs.internal.feature.gitimport;

import fsvs.posix.Accounts;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * One of the two databases of accounts, for a history that stores only names. A name gets its number from the commit's
 * own {@code passwd} or {@code group}, since the account may be long gone, and else from this machine.
 */
final class OwnerNames implements Accounts.Names {
    /** The number that stands beside a name which nobody knows. The name wins wherever it exists. */
    private static final int NOBODY = 65534;

    private final Accounts.Names system;
    private final Map<Integer, String> asked = new HashMap<>();
    private final SortedSet<String> unknown = new TreeSet<>();
    private Accounts.Names own = Accounts.NUMERIC.users();

    OwnerNames(Accounts.Names system) {
        this.system = system;
    }

    void use(Accounts.Names commits) {
        own = commits;
    }

    /** The number of a name or a number. Until another is asked for that has the same, that name is the number's. */
    int resolve(String word) {
        if (word.matches("[0-9]{1,10}") && Long.parseLong(word) < 0xffffffffL) {
            asked.remove((int) Long.parseLong(word));
            return (int) Long.parseLong(word);
        }
        Integer id = id(word);
        if (id == null) {
            unknown.add(word);
        }
        asked.put(Objects.requireNonNullElse(id, NOBODY), word);
        return Objects.requireNonNullElse(id, NOBODY);
    }

    SortedSet<String> unknown() {
        return unknown;
    }

    @Override
    public @Nullable String name(int id) {
        return asked.getOrDefault(id, id == 0 ? "root" : null);
    }

    @Override
    public @Nullable Integer id(String name) {
        Integer id = own.id(name);
        return id == null ? system.id(name) : id;
    }
}
