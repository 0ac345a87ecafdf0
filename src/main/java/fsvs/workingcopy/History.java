package fsvs.workingcopy;

import fsvs.config.Option;
import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.content.Annotation;
import fsvs.repository.Blame;
import fsvs.repository.LogEntry;
import fsvs.repository.Repository;
import fsvs.spool.Tracked;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads the past of a working copy's entries from the repository. */
public final class History {
    private static final int DEFAULT_LIMIT = 100;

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
        Tracked record = copy.record(path);
        Remote base = record.isCopy() ? Remote.baseOf(record, copy) : null;
        TreePath source = base == null ? path : base.source();
        Repository repository = url != null
                ? copy.remotes().of(url)
                : base != null ? copy.remotes().of(base.url()) : repositoryOf(copy, record);
        long from = repository.resolve(range.isEmpty() ? Revision.HEAD : range.getFirst());
        long to = range.isEmpty() ? Math.min(1, from) : repository.resolve(range.getLast());
        if (range.isEmpty() && !repository.exists(source, from) && record.base() != null) {
            from = record.revision();
        }
        if (!repository.exists(source, Math.max(from, to))) {
            throw new Failure("\"" + path.dotted() + "\" is not in revision " + Math.max(from, to) + " of "
                    + repository.url().shown() + ".");
        }
        String limit = copy.options().text(Option.LIMIT);
        repository.log(
                source,
                from,
                to,
                !limit.isEmpty() ? Long.parseLong(limit) : range.isEmpty() ? DEFAULT_LIMIT : 0,
                withChanges,
                receiver);
    }

    private static Repository repositoryOf(WorkingCopy copy, Tracked record) {
        return record.isVersioned() && !record.path().isRoot()
                ? copy.remotes().of(record.url())
                : copy.remotes().of(copy.requiredUrls().getFirst());
    }

    /** Writes the text that a path has in a revision, or with null in its base. */
    public static void cat(WorkingCopy copy, TreePath path, @Nullable Revision revision, OutputStream to) {
        Fetcher.write(copy, file(copy, path, revision), to);
    }

    /** The lines of that text, each with the revision that brought it. */
    public static List<Annotation.Line<Blame.Origin>> blame(
            WorkingCopy copy, TreePath path, @Nullable Revision revision) {
        Remote file = file(copy, path, revision);
        return Blame.of(copy.remotes().of(file.url()), file.source(), file.revision());
    }

    private static Remote file(WorkingCopy copy, TreePath path, @Nullable Revision revision) {
        copy.completeLedger();
        Map<Integer, Long> revisions =
                revision == null ? Map.of() : copy.remotes().resolve(revision);
        Remote remote = revision == null ? Remote.baseOf(copy.record(path), copy) : Overlay.one(copy, revisions, path);
        if (remote == null) {
            throw new Failure("The entry '" + path.dotted() + "' was not found in "
                    + (revision == null
                            ? "the spool; it has never been committed."
                            : "revision " + Collections.max(revisions.values()) + "."));
        }
        if (remote.entry().isDirectory()) {
            throw new Failure("\"" + path.dotted() + "\" is a directory.");
        }
        return remote;
    }

    /** The entries of a revision, without their texts. */
    public static NavigableMap<TreePath, Entry> entries(WorkingCopy copy, TreePath top, Revision revision) {
        NavigableMap<TreePath, Entry> entries = new TreeMap<>();
        Overlay.of(copy, copy.remotes().resolve(revision), top, path -> null)
                .entries()
                .forEach((path, remote) -> entries.put(path, remote.entry()));
        return entries;
    }
}
