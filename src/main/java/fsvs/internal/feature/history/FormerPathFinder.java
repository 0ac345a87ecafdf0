package fsvs.internal.feature.history;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.content.Annotation;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.RevisionLookUp;
import fsvs.internal.copy.watcher.EditorsMessage;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.svn.history.PastEntry;
import fsvs.internal.svn.history.UrlHistory;
import fsvs.internal.svn.log.PastRevision;
import fsvs.repository.Blame;
import fsvs.repository.Repository;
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
     * Finds an earlier version of a missing path, and tells the user so; null if there is none.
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
                String story = revision == null
                        ? "was deleted in revision " + (found.revision() + 1) + "; this is its last version."
                        : "was \"" + place.shown(found.path()) + "\" then.";
                place.monitor().note("\"" + place.shown(path) + "\" " + story);
                return found;
            }
        }
        return null;
    }

    private static @Nullable PastEntry beforeDeletion(UrlHistory history, TreePath path) {
        long head = history.repository().head();
        PathLog pathLog = new PathLog(history, path, head, 0);
        return history.repository().exists(path, head) || !pathLog.hasNext()
                ? null
                : history.at(path, pathLog.next().revision() - 1);
    }

    private static @Nullable PastEntry underItsOldName(UrlHistory history, TreePath path, long revision) {
        for (PathLog pathLog = new PathLog(history, path, history.repository().head(), 0); pathLog.hasNext(); ) {
            PastRevision event = pathLog.next();
            TreePath name = event.path();
            if (event.revision() <= revision) {
                return name == null || name.equals(path) ? null : history.at(name, event.revision());
            }
        }
        return null;
    }

    /** The file at a path in a revision, or for null in its base. If it is missing, an earlier version is taken. */
    private static RemoteNode file(WorkingCopy copy, TreePath path, @Nullable Revision revision) {
        try {
            return RevisionLookUp.file(copy.open().completeView(), path, revision, History.Missing::new);
        } catch (History.Missing missing) {
            try (UrlHistories histories = new UrlHistories(copy, null)) {
                PastEntry version = copy.urls().all().isEmpty() ? null : find(histories, path, revision);
                if (version == null) {
                    throw missing;
                }
                return RevisionLookUp.requireFile(VersionTexts.remoteOf(version));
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
        Repository repository = copy.open().remotes().of(file.url());
        return Blame.of(repository, file.source(), file.revision(), (number, message) -> {
            EditorsMessage.in(message, file.source()).ifPresent(by -> actors.put(number, by));
        });
    }
}
