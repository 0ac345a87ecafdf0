package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.LowerLayers;
import fsvs.internal.copy.remote.Overlay;
import fsvs.internal.copy.remote.RevisionDiff;
import fsvs.internal.svn.encoding.TimeCodec;
import fsvs.internal.svn.history.PastEntry;
import fsvs.internal.svn.history.UrlHistory;
import fsvs.internal.svn.log.PastRevision;
import fsvs.repository.RawSession;
import fsvs.repository.Repository;
import fsvs.scan.Scope;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Goes through the revisions of a URL, oldest first, and tells what each did to every entry. */
public final class Replay {
    /** @param length of a file's stored text or a link's target; else 0 */
    public record Version(Entry entry, long length) {}

    /** One entry before and after a revision; null where it does not exist. */
    public record Transition(
            TreePath path,
            @Nullable Version before,
            @Nullable Version after) {}

    /**
     * One revision.
     *
     * @param second its date, or that of an earlier revision if that is later
     * @param asked false for a revision before the range, which is passed because it shares the first one's second
     * @param transitions in path order
     */
    public record Round(long second, boolean asked, List<Transition> transitions) {}

    private Replay() {}

    /**
     * @param range none for all revisions, one for just that, or two
     * @param url null for the working copy's first
     */
    public static void run(WorkingCopy copy, List<Revision> range, @Nullable UrlSpec url, Consumer<Round> receiver) {
        Repository repository = url == null
                ? copy.open().remotes().first()
                : copy.open().remotes().of(url);
        long one = range.isEmpty() ? 0 : new RawSession(repository).bound(range.getFirst());
        long other = repository.resolve(range.isEmpty() ? Revision.HEAD : range.getLast());
        long last = Math.max(one, other);
        if (!repository.isDirectory(TreePath.ROOT, last)) {
            throw Overlay.missing(repository.url(), last);
        }
        try (UrlHistory history = UrlHistory.of(repository)) {
            Deque<PastRevision> log = new ArrayDeque<>();
            history.log(TreePath.ROOT, last).forEachRemaining(log::push);
            NavigableMap<Long, Long> seconds = new TreeMap<>();
            long latest = 0;
            for (PastRevision past : log) {
                Instant date = TimeCodec.parse(past.date());
                latest = Math.max(latest, date == null ? 0 : date.getEpochSecond());
                seconds.put(past.revision(), latest);
            }
            Map.Entry<Long, Long> first = seconds.ceilingEntry(Math.min(one, other));
            for (PastRevision past = log.poll(); past != null && first != null; past = log.poll()) {
                long second = requireNonNull(seconds.get(past.revision()));
                // The log follows a copied directory back to revisions in which this URL did not exist.
                if (second >= first.getValue() && repository.isDirectory(TreePath.ROOT, past.revision())) {
                    receiver.accept(new Round(second, past.revision() >= first.getKey(), transitionsOf(history, past)));
                }
            }
        }
    }

    private static List<Transition> transitionsOf(UrlHistory history, PastRevision past) {
        return new RevisionDiff(history, past, LowerLayers.NONE)
                .candidates(Scope.of(List.of(TreePath.ROOT), Scope.UNLIMITED), any -> true).stream()
                        .flatMap(change ->
                                change.isRename() ? change.asDeletionAndAddition().stream() : Stream.of(change))
                        .map(change ->
                                new Transition(change.path(), versionOf(change.before()), versionOf(change.after())))
                        .filter(one -> !one.path().isRoot() && !Objects.equals(one.before(), one.after()))
                        .sorted(Comparator.comparing(Transition::path))
                        .toList();
    }

    private static @Nullable Version versionOf(@Nullable PastEntry version) {
        if (version == null) {
            return null;
        }
        return new Version(
                version.entry(),
                switch (version.entry().content()) {
                    case Content.File _ -> version.size();
                    case Content.Symlink(Bytes target) -> target.length();
                    default -> 0;
                });
    }
}
