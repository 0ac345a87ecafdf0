package fsvs.internal.feature.history;

import static java.util.Objects.requireNonNull;

import fsvs.internal.svn.history.UrlHistory;
import fsvs.internal.svn.log.LoggedPath;
import fsvs.internal.svn.log.PastRevision;
import fsvs.tree.TreePath;
import java.util.Collections;
import java.util.Iterator;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/**
 * The revisions of one URL that concern a path, newest first. It follows copies. Where the path is missing, or was
 * created, it goes on with the last entry that had the name before, starting with its deletion.
 */
final class PathLog implements Iterator<PastRevision> {
    private final UrlHistory history;
    private final long oldest;
    private Iterator<PastRevision> currentLog = Collections.emptyIterator();
    private @Nullable PastRevision next;

    /** The name to look for once the current entry's log has ended; null if there is none. */
    private @Nullable TreePath name;

    private long reached;
    private long lastGiven = Long.MAX_VALUE;

    PathLog(UrlHistory history, TreePath path, long newest, long oldest) {
        this.history = history;
        this.oldest = Math.max(1, oldest);
        this.name = path;
        this.reached = newest;
        if (history.has(path, newest)) {
            currentLog = history.log(path, newest);
        }
    }

    @Override
    public boolean hasNext() {
        while (next == null && reached >= oldest) {
            PastRevision event = currentLog.hasNext() ? currentLog.next() : deletion();
            name = event == null ? null : event.path();
            reached = event == null ? 0 : event.revision();
            // A replacement is in the log of both the old and the new entry, and is given once.
            next = reached >= oldest && reached < lastGiven ? event : null;
        }
        return next != null;
    }

    /** Finds the last deletion of the name up to the revision reached, and goes on with that entry's log. */
    private @Nullable PastRevision deletion() {
        TreePath path = name;
        long from = reached;
        // The nearest directory has the shortest log, but only as far back as it had its present name.
        for (TreePath above = path; path != null && above != null && !above.isRoot() && from >= Math.max(2, oldest); ) {
            above = above.parent();
            Iterator<PastRevision> log =
                    history.has(above, from) ? history.log(above, from) : Collections.emptyIterator();
            while (log.hasNext()) {
                PastRevision event = log.next();
                if (event.revision() < oldest || !above.equals(event.path())) {
                    break;
                }
                if (removes(event, path) && history.has(path, event.revision() - 1)) {
                    currentLog = history.log(path, event.revision() - 1);
                    return event.of(path);
                }
                from = event.revision() - 1;
            }
        }
        return null;
    }

    private static boolean removes(PastRevision event, TreePath path) {
        for (LoggedPath logged : event.changedPaths()) {
            if (logged.removes() && logged.path().contains(path)) {
                return true;
            }
        }
        return false;
    }

    @Override
    public PastRevision next() {
        if (!hasNext()) {
            throw new NoSuchElementException();
        }
        PastRevision event = requireNonNull(next);
        next = null;
        lastGiven = event.revision();
        return event;
    }
}
