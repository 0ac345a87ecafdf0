package fsvs.internal.feature.history;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.content.Annotation;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.watcher.EditorsMessage;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.svn.history.PastEntry;
import fsvs.internal.svn.history.UrlHistory;
import fsvs.internal.svn.log.PastRevision;
import fsvs.repository.Blame;
import fsvs.tree.TreePath;
import fsvs.workingcopy.History;
import fsvs.workingcopy.WorkingCopy;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds a path that a revision lacks, under the name that it had then, or as it was before its deletion. */
public final class FormerPathFinder {
    private FormerPathFinder() {}

    /**
     * The version that stands in for a missing one, of which the monitor is told; null if there is none.
     *
     * @param revision null for the last one that had the path, if the newest does not
     */
    static @Nullable PastEntry find(UrlHistories histories, TreePath path, @Nullable Revision revision) {
        for (Map.Entry<UrlSpec, Long> url :
                histories.resolve(revision == null ? Revision.HEAD : revision).entrySet()) {
            UrlHistory history = histories.of(url.getKey());
            PastEntry found =
                    revision == null ? beforeDeletion(history, path) : underItsOldName(history, path, url.getValue());
            if (found != null) {
                CopyLocation place = histories.copy().open().place();
                place.monitor()
                        .note("\"" + place.shown(path) + "\" "
                                + (revision == null
                                        ? "was deleted in revision " + (found.revision() + 1)
                                                + "; this is its last version."
                                        : "was \"" + place.shown(found.path()) + "\" then."));
                return found;
            }
        }
        return null;
    }

    private static @Nullable PastEntry beforeDeletion(UrlHistory history, TreePath path) {
        long head = history.repository().head();
        PathLog trail = new PathLog(history, path, head, 0);
        return history.repository().exists(path, head) || !trail.hasNext()
                ? null
                : history.at(path, trail.next().revision() - 1);
    }

    private static @Nullable PastEntry underItsOldName(UrlHistory history, TreePath path, long revision) {
        for (PathLog trail = new PathLog(history, path, history.repository().head(), 0); trail.hasNext(); ) {
            PastRevision event = trail.next();
            TreePath name = event.path();
            if (event.revision() <= revision) {
                return name == null || name.equals(path) ? null : history.at(name, event.revision());
            }
        }
        return null;
    }

    /** The file that a path is in a revision, or with null in its base; failing that, the one that stands in for it. */
    private static RemoteNode file(WorkingCopy copy, TreePath path, @Nullable Revision revision) {
        try {
            return History.file(copy, path, revision);
        } catch (History.Missing missing) {
            try (UrlHistories histories = new UrlHistories(copy, null)) {
                PastEntry version = copy.urls().all().isEmpty() ? null : find(histories, path, revision);
                if (version == null) {
                    throw missing;
                }
                return History.requireFile(VersionTexts.remoteOf(version));
            }
        }
    }

    /** As {@link History#cat}, also for a path that was renamed or deleted. */
    public static void cat(WorkingCopy copy, TreePath path, @Nullable Revision revision, OutputStream to) {
        copy.open().fetcher().write(file(copy, path, revision), to);
    }

    /**
     * As {@link History#blame}, also for a path that was renamed or deleted.
     *
     * @param actors gets, by revision, whom a watcher has seen make the change
     */
    public static List<Annotation.Line<Blame.Origin>> blame(
            WorkingCopy copy, TreePath path, @Nullable Revision revision, Map<Long, String> actors) {
        RemoteNode file = file(copy, path, revision);
        return Blame.of(
                copy.open().remotes().of(file.url()),
                file.source(),
                file.revision(),
                (number, message) -> EditorsMessage.in(message, file.source()).ifPresent(by -> actors.put(number, by)));
    }
}
