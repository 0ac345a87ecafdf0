package fsvs.internal.copy.state;

import fsvs.posix.SystemFailure;
import fsvs.spool.Draft;
import fsvs.spool.Ledger;
import fsvs.spool.Lock;
import fsvs.spool.Spool;
import fsvs.spool.Tracked;
import java.util.List;

/** Stores new stamps for entries that a scan read and found clean, to speed up the next. It never waits. */
public final class StampRefresh {
    /** Fewer stale stamps than this cost the next scan less than writing the spool costs this one. */
    private static final int WORTH_ENTRIES = 100;

    private static final long WORTH_BYTES = 16 << 20;

    private StampRefresh() {}

    public static void offer(CopyState copy, List<Tracked> records) {
        long bytes = 0;
        for (Tracked record : records) {
            bytes += record.stamp().size();
        }
        if ((records.size() < WORTH_ENTRIES && bytes < WORTH_BYTES) || copy.isFormer()) {
            return;
        }
        Spool spool = copy.place().spool();
        try (Lock lock = Lock.tryTake(spool.file("lock"), "status")) {
            Ledger stored = lock == null || copy.place().hasJournal() ? null : spool.ledger();
            if (stored != null
                    && stored.header().generation() == copy.ledger().header().generation()) {
                Draft draft = new Draft(stored);
                records.forEach(draft::put);
                spool.save(draft.build(copy.fidelity()));
            }
        } catch (SystemFailure readOnlyOrFull) {
            copy.monitor().debug("status", "the spool was not refreshed: " + readOnlyOrFull.getMessage());
        }
    }
}
