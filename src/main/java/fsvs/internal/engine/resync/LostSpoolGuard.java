package fsvs.internal.engine.resync;

import fsvs.disk.Found;
import fsvs.internal.copy.remote.PathVersions;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.ReminderFile;
import fsvs.posix.SystemFailure;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scope;
import fsvs.spool.Draft;
import fsvs.spool.Mark;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * Guards against records that a command by hand began in a tree that was already there, as an update does after a lost spool.
 *
 * <p>What the tree still has of entries that others have deleted then looks new. Before the first automatic commit, each
 * such entry gets {@link Mark#DOUBT}.
 */
public final class LostSpoolGuard {
    private LostSpoolGuard() {}

    public static void mark(LockedCopy edit) {
        CopyState copy = edit.view();
        Optional<Instant> begun = ReminderFile.UNTRACED.since(copy.place());
        if (begun.isEmpty() || !copy.place().hasRecords()) {
            return;
        }
        List<Change> unrecorded = copy.scan(Scope.EVERYTHING).changes().values().stream()
                .filter(change -> isNewAndOlderThan(change, begun.get()))
                .toList();
        if (!unrecorded.isEmpty()) {
            Draft draft = edit.draft();
            copy.remotes().resolve(null).forEach((url, newest) -> {
                PathVersions past = new PathVersions(copy.remotes().of(url), newest);
                unrecorded.stream()
                        .filter(change -> isLeftOver(change, past, newest))
                        .forEach(change -> draft.put(change.record().with(Mark.DOUBT)));
            });
            edit.save(draft);
        }
        edit.clear(ReminderFile.UNTRACED);
    }

    private static boolean isNewAndOlderThan(Change change, Instant begun) {
        Found found = change.found();
        return found != null
                && change.has(Delta.NEW)
                && !change.path().isRoot()
                && !found.stat().mtime().isAfter(begun);
    }

    /** Whether the repository has had the path, and does not have just this there now. */
    private static boolean isLeftOver(Change change, PathVersions past, long newest) {
        Found found = change.found();
        if (found == null
                || !past.mayHaveHad(change.path())
                || past.versionsOf(change.path()).findAny().isEmpty()) {
            return false;
        }
        RemoteNode now = past.at(change.path(), newest);
        try {
            return now == null || !now.entry().content().equals(found.content());
        } catch (SystemFailure | Found.Vanished unreadable) {
            return true;
        }
    }
}
