package fsvs.internal.engine.resync;

import fsvs.config.UrlSpec;
import fsvs.disk.Found;
import fsvs.internal.copy.remote.PathVersions;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.posix.SystemFailure;
import fsvs.spool.Base;
import fsvs.spool.Draft;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import java.util.List;
import java.util.Map;

/**
 * Guards against a spool that is older than its tree, as after /var alone was put back.
 *
 * <p>Most of what such a tree had fetched shows up as a conflict, or as equal to the newest revision. But where others have
 * changed a path and changed it back, the repository reports nothing, and the state in between would pass for a local
 * edit. Such an entry gets {@link Mark#DOUBT} before the records move past those revisions.
 */
public final class StaleSpoolGuard {
    private StaleSpoolGuard() {}

    /** @param revisions that the copy is about to be compared with */
    public static void mark(LockedCopy edit, Map<Integer, Long> revisions) {
        CopyState copy = edit.view();
        UrlSpec url = copy.urls().target();
        long seen = url == null ? 0 : copy.ledger().header().revisionOf(url.number());
        long newest = url == null ? 0 : revisions.getOrDefault(url.number(), 0L);
        if (url == null || seen == 0 || newest < seen + 2) {
            return;
        }
        PathVersions past = new PathVersions(copy.remotes().of(url), seen + 1, newest);
        List<Tracked> doubtful = past.paths().stream()
                .filter(path -> past.revisionsOf(path).size() > 1)
                .map(copy::record)
                .filter(record -> holdsIntermediateVersion(copy, past, record, newest))
                .toList();
        if (!doubtful.isEmpty()) {
            Draft draft = edit.draft();
            doubtful.forEach(record -> draft.put(record.with(Mark.DOUBT)));
            edit.save(draft);
        }
    }

    private static boolean holdsIntermediateVersion(CopyState copy, PathVersions past, Tracked record, long newest) {
        try {
            Found found = copy.disk().find(record.path());
            Base base = record.base();
            if (found == null) {
                return base != null
                        && past.at(record.path(), newest) != null
                        && past.revisionsOf(record.path()).stream()
                                .anyMatch(revision -> past.at(record.path(), revision) == null);
            }
            boolean unchanged = base != null
                    && copy.hasBaseContent(record, found)
                    && found.metadata().sameFields(copy.fidelity().filter(base.applied()));
            return !unchanged
                    && past.versionsOf(record.path())
                            .anyMatch(version -> ChangeOriginTracer.isOnDisk(version.node(), found));
        } catch (SystemFailure | Found.Vanished reportedByTheScan) {
            return false;
        }
    }
}
