package fsvs.workingcopy;

import fsvs.config.Option;
import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.content.Annotation;
import fsvs.internal.copy.remote.Connections;
import fsvs.internal.copy.remote.Overlay;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.RevisionLookUp;
import fsvs.repository.Blame;
import fsvs.repository.LogEntry;
import fsvs.repository.RawSession;
import fsvs.repository.Repository;
import fsvs.spool.Tracked;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads the past of a working copy's entries from the repository. */
public final class History {
    /** How many revisions a log has if nothing else is asked for. */
    public static final int DEFAULT_LIMIT = 100;

    /** A path is not in the revision that was asked for. */
    public static final class Missing extends Failure {
        private static final long serialVersionUID = 1L;

        public Missing(String message) {
            super(message);
        }
    }

    private History() {}

    /**
     * Passes the revisions that changed a path.
     *
     * @param range none for the newest ones, one for just that, or two
     * @param url null for the path's own
     */
    public static void log(
            WorkingCopy copy,
            TreePath path,
            List<Revision> range,
            @Nullable UrlSpec url,
            boolean withChanges,
            Consumer<LogEntry> receiver) {
        CopyState view = copy.open().view();
        Tracked record = view.record(path);
        RemoteNode base = record.isCopy() ? view.baseOf(record) : null;
        TreePath source = base == null ? path : base.source();
        Repository repository =
                url == null ? repositoryOf(view, record) : view.remotes().of(url);
        RawSession session = new RawSession(repository);
        long from = range.size() == 1
                ? repository.resolve(range.getFirst())
                : session.bound(range.isEmpty() ? Revision.HEAD : range.getFirst());
        long to = range.isEmpty() ? Math.min(1, from) : session.bound(range.getLast());
        if (range.isEmpty() && !repository.exists(source, from) && record.base() != null) {
            from = record.revision();
        }
        if (!repository.exists(source, Math.max(from, to))) {
            throw new Missing("\"" + path.dotted() + "\" is not in revision " + Math.max(from, to) + " of "
                    + repository.url().shown() + ".");
        }
        String given = copy.options().text(Option.LIMIT);
        long byDefault = range.isEmpty() ? DEFAULT_LIMIT : 0;
        repository.log(source, from, to, given.isEmpty() ? byDefault : Long.parseLong(given), withChanges, receiver);
    }

    private static Repository repositoryOf(CopyState copy, Tracked record) {
        RemoteNode base = record.path().isRoot() ? null : copy.baseOf(record);
        return base == null ? copy.remotes().first() : copy.remotes().of(base.url());
    }

    /**
     * Writes the text that a path has in a revision, or with null in its base.
     *
     * @deprecated It is kept only for older callers.
     */
    @Deprecated
    public static void cat(WorkingCopy copy, TreePath path, @Nullable Revision revision, OutputStream to) {
        copy.open().fetcher().write(file(copy, path, revision), to);
    }

    /**
     * The lines of that text, each with the revision that brought it.
     *
     * @deprecated It is kept only for older callers.
     */
    @Deprecated
    public static List<Annotation.Line<Blame.Origin>> blame(
            WorkingCopy copy, TreePath path, @Nullable Revision revision) {
        RemoteNode file = file(copy, path, revision);
        return Blame.of(copy.open().remotes().of(file.url()), file.source(), file.revision());
    }

    private static RemoteNode file(WorkingCopy copy, TreePath path, @Nullable Revision revision) {
        return RevisionLookUp.file(copy.open().completeView(), path, revision, Missing::new);
    }

    /**
     * The entries of a revision, without their texts.
     *
     * @deprecated It is kept only for older callers.
     */
    @Deprecated
    public static NavigableMap<TreePath, Entry> entries(WorkingCopy copy, TreePath top, Revision revision) {
        NavigableMap<TreePath, Entry> entries = new TreeMap<>();
        Connections remotes = copy.open().remotes();
        Overlay.of(remotes, remotes.resolve(revision), top)
                .entries()
                .forEach((path, remote) -> entries.put(path, remote.entry()));
        return entries;
    }
}
