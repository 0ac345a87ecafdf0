package fsvs.workingcopy;

import fsvs.config.UrlSpec;
import fsvs.posix.HostFiles;
import fsvs.posix.SystemFailure;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.spool.Copies;
import fsvs.spool.Draft;
import fsvs.spool.Ledger;
import fsvs.spool.Lock;
import fsvs.spool.Spool;
import fsvs.spool.Tracked;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The local changes of a working copy.
 *
 * @param lines in path order
 * @param problems what could not be read
 */
public record Status(List<StatusLine> lines, List<String> problems) {
    /** Fewer stale stamps than this cost the next scan less than writing the spool costs this one. */
    private static final int WORTH_ENTRIES = 100;

    private static final long WORTH_BYTES = 16 << 20;

    public static Status of(WorkingCopy copy, Scope scope, boolean listUnchanged) {
        Scan scan = copy.scan(scope, listUnchanged);
        List<StatusLine> lines = new ArrayList<>();
        for (Change change : scan.changes().values()) {
            if (scope.covers(change.path())) {
                lines.add(
                        change.path().isRoot() && change.has(Delta.NEW)
                                ? newRoot(change, scan)
                                : StatusLine.of(change));
            }
        }
        refresh(copy, scan.refreshed());
        return new Status(lines, scan.problems());
    }

    /** FSVS shows a root that was never committed as changed, not as new. */
    private static StatusLine newRoot(Change change, Scan scan) {
        Set<Delta> deltas = EnumSet.of(Delta.MTIME, Delta.MODE);
        if (scan.changes().size() > 1) {
            deltas.add(Delta.CHILDREN);
        }
        return new StatusLine(change.record(), deltas, Kind.DIRECTORY, 0, "");
    }

    /** Stores new stamps for entries that had to be read and were clean, if that needs no waiting. */
    private static void refresh(WorkingCopy copy, List<Tracked> records) {
        long bytes = 0;
        for (Tracked record : records) {
            bytes += record.stamp().size();
        }
        if ((records.size() < WORTH_ENTRIES && bytes < WORTH_BYTES) || copy.takeover() != null) {
            return;
        }
        Spool spool = copy.spool();
        try (Lock lock = Lock.tryTake(spool.file("lock"), "status")) {
            Ledger stored = lock == null || HostFiles.exists(spool.file("journal")) ? null : spool.ledger();
            if (stored != null
                    && stored.header().generation() == copy.ledger().header().generation()) {
                Draft draft = new Draft(stored);
                records.forEach(draft::put);
                spool.save(draft.build(copy.options().fidelity()));
            }
        } catch (SystemFailure readOnlyOrFull) {
            copy.monitor().debug("status", "the spool was not refreshed: " + readOnlyOrFull.getMessage());
        }
    }

    /** The lines, and one without deltas for every other versioned entry. */
    public static List<StatusLine> withUnchanged(WorkingCopy copy, List<StatusLine> lines) {
        NavigableMap<TreePath, StatusLine> all = new TreeMap<>();
        copy.ledger().subtree(TreePath.ROOT).stream()
                .filter(Tracked::isVersioned)
                .forEach(record -> all.put(record.path(), StatusLine.of(new Change(record, null, Set.of(), null))));
        lines.forEach(line -> all.put(line.path(), line));
        return List.copyOf(all.values());
    }

    /** The URL that a record belongs to; null if none. */
    public static @Nullable String urlOf(WorkingCopy copy, Tracked record) {
        UrlSpec url = record.isVersioned() ? copy.urls().numbered(record.url()) : null;
        return url == null ? null : record.path().under(url.shown());
    }

    /** The URL that a record is a pending copy of; null if it is none. */
    public static @Nullable String sourceOf(WorkingCopy copy, Tracked record) {
        Copies.Source source = record.isCopy() ? copy.copies().sourceOf(record) : null;
        UrlSpec url = source == null ? null : copy.urls().numbered(source.url());
        return source == null || url == null ? null : source.path().under(url.shown());
    }
}
