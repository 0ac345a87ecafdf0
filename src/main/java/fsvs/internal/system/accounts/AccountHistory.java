package fsvs.internal.system.accounts;

import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Metadata;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/**
 * The numberings that a system's accounts have had. The numbers on a file mean what they meant when it was last changed:
 * after a {@code passwd} that was edited by mistake, most files still have the numbers of the one before.
 *
 * @param former oldest first
 */
public record AccountHistory(List<Period> former, AccountTable current) {
    private static final int MOST_PERIODS = 16;

    /** A numbering, and when the next one replaced it. */
    public record Period(AccountTable table, Instant until) {}

    public static AccountHistory of(AccountTable current) {
        return new AccountHistory(List.of(), current);
    }

    /** With the table that has been in force since a time. The one before is kept if that has changed the number of an account. */
    public AccountHistory followedBy(AccountTable next, Instant since) {
        List<Period> periods = new ArrayList<>(former);
        if (current.isRenumberedIn(next)) {
            periods.add(new Period(current, since));
        }
        return new AccountHistory(
                List.copyOf(periods.subList(Math.max(0, periods.size() - MOST_PERIODS), periods.size())), next);
    }

    /** Metadata that was set at some time, with the numbers that its accounts have now. */
    public Metadata translate(Metadata metadata, Instant setAt) {
        for (Period period : former) {
            if (setAt.isBefore(period.until())) {
                return period.table().translate(metadata, current);
            }
        }
        return metadata;
    }

    public Encoder encode(Encoder out) {
        return current.encode(
                out.list(former, (to, period) -> period.table().encode(to).time(period.until())));
    }

    public static AccountHistory decode(Decoder in) {
        return new AccountHistory(
                in.list(from -> new Period(AccountTable.decode(from), from.time())), AccountTable.decode(in));
    }
}
