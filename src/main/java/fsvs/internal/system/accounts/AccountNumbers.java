package fsvs.internal.system.accounts;

import fsvs.posix.Accounts;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The numbers of a system's users, or of its groups. Where a name or a number stands twice, the first line counts. */
public final class AccountNumbers implements Accounts.Names {
    private final Map<String, Integer> ids = new LinkedHashMap<>();
    private final Map<Integer, String> names = new HashMap<>();

    private AccountNumbers() {}

    /** Those in the text of a {@code passwd} or {@code group} file. */
    public static AccountNumbers parse(byte[] text) {
        AccountNumbers numbers = new AccountNumbers();
        for (AccountFile.Line line : AccountFile.parse(text)) {
            numbers.add(line.name(), line.id());
        }
        return numbers;
    }

    private void add(String name, int id) {
        ids.putIfAbsent(name, id);
        names.putIfAbsent(id, name);
    }

    @Override
    public @Nullable String name(int id) {
        return names.get(id);
    }

    @Override
    public @Nullable Integer id(String name) {
        return ids.get(name);
    }

    /** The number that the account with this one has in another table; the same if either table lacks that account. */
    public int translate(int id, AccountNumbers to) {
        String name = name(id);
        return name == null ? id : to.ids.getOrDefault(name, id);
    }

    /** The accounts that have another number in a later table. */
    public List<String> renumberedIn(AccountNumbers later) {
        List<String> renumbered = new ArrayList<>();
        for (Map.Entry<String, Integer> account : ids.entrySet()) {
            Integer now = later.id(account.getKey());
            if (now != null && !now.equals(account.getValue())) {
                renumbered.add(account.getKey());
            }
        }
        return renumbered;
    }

    /** Whether a later table lacks the account with this number, and gives the number to another one. */
    public boolean isTakenOverIn(int id, AccountNumbers later) {
        String name = name(id);
        return name != null && later.id(name) == null && later.name(id) != null;
    }

    Encoder encode(Encoder out) {
        return out.list(
                ids.entrySet(), (to, account) -> to.text(account.getKey()).number(account.getValue()));
    }

    static AccountNumbers decode(Decoder in) {
        AccountNumbers numbers = new AccountNumbers();
        for (int left = in.integer(); left > 0; left--) {
            numbers.add(in.text(), in.integer());
        }
        return numbers;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof AccountNumbers that && ids.equals(that.ids);
    }

    @Override
    public int hashCode() {
        return ids.hashCode();
    }
}
