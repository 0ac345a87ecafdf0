package fsvs.internal.feature.history;

import static java.util.Objects.requireNonNull;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.EntryChange;
import fsvs.internal.svn.history.UrlHistory;
import fsvs.internal.svn.log.LoggedPath;
import fsvs.internal.svn.log.PastRevision;
import fsvs.scan.Scope;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Finds the revisions that changed a path and meet some criteria, in all URLs. */
public final class LogSearch {
    private final UrlHistories histories;
    private final Request request;
    private final @Nullable TextSearch search;
    private final Map<UrlSpec, SearchIndex> indexes = new HashMap<>();

    /**
     * @param range none for all, one for just that, or two; from a lower to a higher one, the oldest comes first
     * @param limit how many to pass at most; 0 for all
     */
    public record Request(TreePath path, List<Revision> range, LogCriteria criteria, long limit) {}

    /** Takes the revisions as they are found. */
    public interface Receiver {
        void accept(LogResult revision);

        /** Called for each revision that does not match. It may throw, to end a search that nobody waits for. */
        default void missed() {}
    }

    private LogSearch(UrlHistories histories, Request request) {
        this.histories = histories;
        this.request = request;
        Bytes text = request.criteria().text();
        this.search = text.length() == 0 ? null : new TextSearch(text, histories.texts());
    }

    public static void run(UrlHistories histories, Request request, Receiver receiver) {
        new LogSearch(histories, request).run(receiver);
    }

    private void run(Receiver receiver) {
        List<Revision> range = request.range();
        Map<UrlSpec, Long> first = range.size() == 1
                ? histories.resolve(range.getFirst())
                : histories.bound(range.isEmpty() ? Revision.HEAD : range.getFirst());
        Map<UrlSpec, Long> last = histories.bound(range.isEmpty() ? new Revision.Numbered(0) : range.getLast());
        List<Source> sources = new ArrayList<>();
        boolean ascending = false;
        for (UrlSpec url : histories.urls()) {
            long from = requireNonNull(first.get(url));
            long to = requireNonNull(last.get(url));
            ascending |= from < to;
            if (!isBeyond(url, from, to)) {
                sources.add(new Source(url, Math.max(from, to), Math.min(from, to)));
            }
        }
        if (sources.stream().allMatch(source -> source.peek() == null)) {
            ShownRevision.requireEverVersioned(histories, request.path());
        }
        Supplier<@Nullable LogResult> revisions = ascending ? reversed(sources) : () -> newest(sources);
        for (long passed = 0; request.limit() == 0 || passed < request.limit(); ) {
            LogResult next = revisions.get();
            if (next == null) {
                break;
            }
            LogResult found = select(next);
            histories.copy().monitor().advance(0, 0);
            if (found == null) {
                receiver.missed();
            } else {
                receiver.accept(found);
                passed++;
            }
        }
        if (search != null) {
            String heading = "These were not searched, since they are encrypted (see age_identity) or their update-pipe"
                    + " cannot be run here:";
            histories.copy().open().place().list(heading, search.unread());
        }
    }

    /** Whether the range is of numbers that only another URL's repository has reached. */
    private boolean isBeyond(UrlSpec url, long from, long to) {
        return from == to
                && !request.range().isEmpty()
                && request.range().stream()
                        .allMatch(end -> end instanceof Revision.Numbered(long number)
                                && number > histories.of(url).repository().head());
    }

    /** The revisions of one URL within the range. */
    private final class Source {
        private final UrlSpec url;
        private final long newest;
        private final Iterator<PastRevision> pathLog;
        private @Nullable LogResult next;

        Source(UrlSpec url, long newest, long oldest) {
            UrlHistory history = histories.of(url);

            this.url = url;
            this.newest = newest;
            if (search != null
                    && request.path().isRoot()
                    && request.range().isEmpty()
                    && request.criteria().admitAll()) {
                this.pathLog = indexOf(url).wholeHistory(newest);
            } else {
                // A path that the end of the range lacks may have had another name then.
                long start = history.has(request.path(), newest)
                        ? newest
                        : history.repository().head();
                this.pathLog = new PathLog(history, request.path(), start, oldest);
            }
        }

        @Nullable
        LogResult peek() {
            while (next == null && pathLog.hasNext()) {
                PastRevision event = pathLog.next();
                next = event.revision() > newest ? null : LogResult.of(histories, url, event, scopeOf(event));
            }
            return next;
        }
    }

    private SearchIndex indexOf(UrlSpec url) {
        return indexes.computeIfAbsent(
                url, key -> new SearchIndex(histories, url, request.criteria().text()));
    }

    private static Scope scopeOf(PastRevision event) {
        TreePath path = event.path();
        return Scope.of(path == null ? List.of() : List.of(path), Scope.UNLIMITED);
    }

    private static Supplier<@Nullable LogResult> reversed(List<Source> sources) {
        Deque<LogResult> all = new ArrayDeque<>();
        for (LogResult next = newest(sources); next != null; next = newest(sources)) {
            all.push(next);
        }
        return all::poll;
    }

    /** Takes the newest of what the sources have next; null at the end. */
    private static @Nullable LogResult newest(List<Source> sources) {
        Source best = null;
        LogResult newest = null;
        for (Source source : sources) {
            LogResult next = source.peek();
            if (next != null && (newest == null || next.time().isAfter(newest.time()))) {
                best = source;
                newest = next;
            }
        }
        if (best != null) {
            best.next = null;
        }
        return newest;
    }

    /** The revision with the changes that were asked for; null if it does not belong in the log. */
    private @Nullable LogResult select(LogResult revision) {
        if (!request.criteria().admit(revision)) {
            return null;
        }
        if (search == null) {
            return onlyTouchesDirectories(revision) && revision.changes().get().isEmpty() ? null : revision;
        }
        PastRevision event = revision.event();
        List<EntryChange> found = new ArrayList<>();
        for (EntryChange change : indexOf(revision.url()).narrow(event, scopeOf(event))) {
            if (search.cameOrWent(change)) {
                found.add(change);
            }
        }
        return found.isEmpty() ? null : new LogResult(revision.url(), event, () -> found);
    }

    /** Whether a revision changed only directories' metadata. The whole tree's log keeps it, for its message. */
    private static boolean onlyTouchesDirectories(LogResult revision) {
        TreePath path = revision.event().path();
        if (path == null || path.isRoot()) {
            return false;
        }
        for (LoggedPath logged : revision.event().changedPaths()) {
            if (path.contains(logged.path())
                    ? !logged.isOfDirectoryItself()
                    : logged.path().contains(path) && !logged.isModification()) {
                return false;
            }
        }
        return true;
    }
}
