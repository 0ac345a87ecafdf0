package fsvs.workingcopy;

import fsvs.config.UrlSpec;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.RecordedOwners;
import fsvs.internal.copy.state.StampRefresh;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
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

    public static Status of(WorkingCopy copy, Scope scope, boolean listUnchanged) {
        CopyState view = RecordedOwners.inForce(copy.open().view());
        Scan scan = listUnchanged ? view.scanAll(scope) : view.scan(scope);
        List<StatusLine> lines = new ArrayList<>();
        for (Change change : scan.changes().values()) {
            if (scope.covers(change.path())) {
                lines.add(
                        change.path().isRoot() && change.has(Delta.NEW)
                                ? newRoot(change, scan)
                                : StatusLine.of(change));
            }
        }
        StampRefresh.offer(view, scan.refreshed());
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

    /** The name of the URL that a record belongs to; null if none. */
    public static @Nullable String layerOf(WorkingCopy copy, Tracked record) {
        UrlSpec url = record.isVersioned() ? copy.urls().numbered(record.url()) : null;
        return url == null ? null : url.name();
    }

    /** The URL that a record is a pending copy of; null if it is none. */
    public static @Nullable String sourceOf(WorkingCopy copy, Tracked record) {
        return copy.open().view().sourceUrlOf(record);
    }
}
