package fsvs.internal.feature.history;

import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.EntryChange;
import fsvs.internal.svn.history.PastEntry;
import fsvs.internal.svn.history.UrlHistory;
import fsvs.internal.svn.log.PastRevision;
import fsvs.repository.Landmark;
import fsvs.repository.Repository;
import fsvs.repository.SpecialText;
import fsvs.scan.Scope;
import fsvs.spool.Spool;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Spares a search the files and revisions that cannot match. It is a cache in the spool, which a search of the whole
 * history fills as it goes. It only ever rules changes out, each by a {@link ChangedLineFilter}; whatever it does not cover, or
 * cannot prove to be of this very repository, is read.
 */
final class SearchIndex {
    /** A larger text is not held in memory to be indexed. */
    private static final int LARGEST_TEXT = 1 << 20;

    private static final int MOST_PATHS = 256;

    private final UrlHistories histories;
    private final UrlSpec url;
    private final UrlHistory history;
    private final String file;
    private final String incarnation;
    private final int[] probes;
    private final List<SearchIndexFile.Row> stored;
    private final long covered;

    /** By revision, the paths that the stored rows do not rule out. */
    private final NavigableMap<Long, List<TreePath>> candidates = new TreeMap<>();

    /** The rows of the revisions after those, while each is being met in turn; otherwise null. */
    private @Nullable List<SearchIndexFile.Row> fresh;

    SearchIndex(UrlHistories histories, UrlSpec url, Bytes sought) {
        this.histories = histories;
        this.url = url;
        this.history = histories.of(url);
        this.file = histories.copy().spool().file(Spool.SEARCH_INDEX + url.number());
        // What a URL's revision did also depends on the URLs beneath it.
        this.incarnation = histories.isLowest(url) ? history.incarnation() : "";
        this.probes = ChangedLineFilter.probesOf(sought);
        SearchIndexFile found = incarnation.isEmpty() ? null : SearchIndexFile.read(file);
        SearchIndexFile valid = found != null && isOfThisHistory(found) ? found : null;
        this.stored = valid == null ? List.of() : valid.rows();
        this.covered = valid == null ? 0 : valid.newest().revision();
        for (SearchIndexFile.Row row : stored) {
            if (row.filter().admits(probes)) {
                List<TreePath> paths = candidates.computeIfAbsent(row.revision(), none -> new ArrayList<>());
                paths.add(TreePath.of(row.path()));
            }
        }
    }

    private boolean isOfThisHistory(SearchIndexFile found) {
        Repository repository = history.repository();
        Landmark newest = found.newest();
        return found.incarnation().equals(incarnation)
                && newest.revision() <= repository.head()
                && newest.isSameAs(repository.landmark(newest.revision()));
    }

    /**
     * The revisions of the whole tree that may match, newest first. Each must be passed to {@link #narrow} before the next
     * is asked for. When the last has been, the index is stored.
     */
    Iterator<PastRevision> wholeHistory(long head) {
        Landmark newest = history.repository().landmark(head);
        PathLog later = new PathLog(history, TreePath.ROOT, head, covered + 1);
        Iterator<Long> earlier =
                candidates.headMap(head, true).descendingKeySet().iterator();
        fresh = incarnation.isEmpty() || head <= covered || !later.hasNext() ? null : new ArrayList<>();
        return new Iterator<>() {
            @Override
            public boolean hasNext() {
                if (later.hasNext()) {
                    return true;
                }
                save(newest);
                return earlier.hasNext();
            }

            @Override
            public PastRevision next() {
                return later.hasNext()
                        ? later.next()
                        : history.log(TreePath.ROOT, earlier.next()).next();
            }
        };
    }

    private void save(Landmark newest) {
        List<SearchIndexFile.Row> rows = fresh;
        fresh = null;
        if (rows != null) {
            rows.addAll(stored);
            try {
                new SearchIndexFile(incarnation, newest, rows).write(file);
            } catch (Failure e) {
                // A full or read-only spool, or another search at the same time, only costs the next one its speed.
                histories.copy().monitor().debug("search", e.getMessage());
            }
        }
    }

    /** The changes of a revision in which the text may have come or gone. */
    List<EntryChange> narrow(PastRevision event, Scope scope) {
        if (event.revision() > covered) {
            List<EntryChange> changes = changes(event, scope);
            TreePath root = event.path();
            // The URL's directory was once another below it, so its log is not that of one place.
            fresh = root == null || root.isRoot() ? fresh : null;
            List<SearchIndexFile.Row> rows = fresh;
            return rows == null
                    ? changes
                    : changes.stream()
                            .filter(change -> index(rows, event.revision(), change))
                            .toList();
        }
        List<TreePath> paths = candidates.getOrDefault(event.revision(), List.of()).stream()
                .filter(scope::covers)
                .toList();
        return paths.isEmpty()
                ? List.of()
                : changes(event, paths.size() > MOST_PATHS ? scope : Scope.of(paths, Scope.UNLIMITED));
    }

    private List<EntryChange> changes(PastRevision event, Scope scope) {
        return histories.diff(url, event).candidates(scope, logged -> !logged.isOfDirectoryItself());
    }

    /** Adds the rows of a change, and tells whether it may match. */
    private boolean index(List<SearchIndexFile.Row> rows, long revision, EntryChange change) {
        PastEntry before = change.before();
        if (before != null && change.isRename()) {
            // To a search of only one of its names, the whole file came or went.
            rows.add(new SearchIndexFile.Row(revision, before.path().bytes(), ChangedLineFilter.OPEN));
        } else if (Objects.equals(storedOf(before), storedOf(change.after()))) {
            return false;
        }
        byte[] old = change.isRename() ? null : textOf(before);
        byte[] changed = old == null ? null : textOf(change.after());
        // The description of a link is searched without its first word, so its lines are not those of a file.
        boolean bothDescribed =
                old != null && changed != null && SpecialText.parse(old) != null && SpecialText.parse(changed) != null;
        ChangedLineFilter filter = old == null || changed == null || bothDescribed
                ? ChangedLineFilter.OPEN
                : ChangedLineFilter.of(old, changed);
        rows.add(new SearchIndexFile.Row(revision, change.path().bytes(), filter));
        return filter.admits(probes);
    }

    private static @Nullable Md5 storedOf(@Nullable PastEntry entry) {
        return entry == null ? null : entry.stored();
    }

    /** Null for a text that is too large, or is piped: nothing of a secret is kept here. */
    private static byte @Nullable [] textOf(@Nullable PastEntry entry) {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        if (entry != null && !entry.isDirectory()) {
            if (entry.size() > LARGEST_TEXT || entry.isPiped()) {
                return null;
            }
            entry.read(text);
        }
        return text.toByteArray();
    }
}
