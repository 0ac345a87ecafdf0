package fsvs.workingcopy;

import fsvs.config.UrlSpec;
import fsvs.disk.Found;
import fsvs.posix.HostFiles;
import fsvs.posix.Stat;
import fsvs.posix.SystemFailure;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scope;
import fsvs.spool.Draft;
import fsvs.spool.Mark;
import java.time.Instant;
import java.util.List;

/**
 * Guards against records that a command by hand began in a tree that was already there, as an update does after a lost spool.
 *
 * <p>What the tree still has of entries that others have deleted then looks new. Before the first automatic commit, each
 * such entry gets {@link Mark#DOUBT}.
 */
final class Leftovers {
    /** A mark in the spool. Its mtime is when the records began. */
    private static final String UNTRACED = "untraced";

    private Leftovers() {}

    /** For a writer that holds the lock. */
    static void expectIfRecordsBegin(WorkingCopy copy) {
        if (!HostFiles.exists(copy.spool().file("dir"))) {
            HostFiles.replace(copy.spool().file(UNTRACED), 0600, new byte[0]);
        }
    }

    static void expectNone(WorkingCopy copy) {
        HostFiles.remove(copy.spool().file(UNTRACED));
    }

    static void mark(WorkingCopy copy, Edit edit) {
        Stat begun = HostFiles.stat(copy.spool().file(UNTRACED));
        if (begun == null || !HostFiles.exists(copy.spool().file("dir"))) {
            return;
        }
        List<Change> unrecorded = copy.scan(Scope.EVERYTHING, false).changes().values().stream()
                .filter(change -> isNewAndOlderThan(change, begun.mtime()))
                .toList();
        if (!unrecorded.isEmpty()) {
            Draft draft = edit.draft();
            for (UrlSpec url : copy.urls().all()) {
                long newest = copy.remotes().resolve(null).getOrDefault(url.number(), 0L);
                Past past = new Past(copy.remotes().of(url), newest);
                unrecorded.stream()
                        .filter(change -> isLeftOver(change, past, newest))
                        .forEach(change -> draft.put(change.record().with(Mark.DOUBT)));
            }
            edit.save(draft);
        }
        expectNone(copy);
    }

    private static boolean isNewAndOlderThan(Change change, Instant begun) {
        Found found = change.found();
        return found != null
                && change.has(Delta.NEW)
                && !change.path().isRoot()
                && !found.stat().mtime().isAfter(begun);
    }

    /** Whether the repository has had the path, and does not have just this there now. */
    private static boolean isLeftOver(Change change, Past past, long newest) {
        Found found = change.found();
        if (found == null
                || !past.mayHaveHad(change.path())
                || past.versionsOf(change.path()).findAny().isEmpty()) {
            return false;
        }
        Remote now = past.at(change.path(), newest);
        try {
            return now == null || !now.entry().content().equals(found.content());
        } catch (SystemFailure | Found.Vanished unreadable) {
            return true;
        }
    }
}
