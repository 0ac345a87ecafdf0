package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.internal.copy.remote.Overlay;
import fsvs.repository.Baseline;
import fsvs.repository.LogEntry;
import fsvs.repository.Node;
import fsvs.repository.RawSession;
import fsvs.repository.Repository;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Goes through the revisions of a URL, oldest first, and tells what each did to every entry. */
public final class Replay {
    private final Repository repository;
    private final NavigableMap<TreePath, Node> tree = new TreeMap<>();
    private final Map<Md5, Long> lengths = new HashMap<>();
    private long revision;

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

    private Replay(Repository repository) {
        this.repository = repository;
    }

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
        NavigableMap<Long, Long> seconds = new TreeMap<>();
        repository.log(
                TreePath.ROOT,
                0,
                last,
                0,
                false,
                entry -> seconds.put(
                        entry.revision(),
                        Math.max(seconds.isEmpty() ? 0 : seconds.lastEntry().getValue(), secondOf(entry))));
        Map.Entry<Long, Long> first = seconds.ceilingEntry(Math.min(one, other));
        Replay replay = new Replay(repository);
        seconds.forEach((number, second) -> {
            // The log follows a copied directory back to revisions in which this URL did not exist.
            if (first != null && second >= first.getValue() && repository.isDirectory(TreePath.ROOT, number)) {
                receiver.accept(new Round(second, number >= first.getKey(), replay.advanceTo(number)));
            }
        });
    }

    private static long secondOf(LogEntry entry) {
        try {
            return Instant.parse(entry.date()).getEpochSecond();
        } catch (DateTimeParseException undated) {
            return 0;
        }
    }

    private List<Transition> advanceTo(long next) {
        if (tree.isEmpty() && next > 0 && repository.isDirectory(TreePath.ROOT, next - 1)) {
            revision = next - 1;
            tree.putAll(repository.list(TreePath.ROOT, revision, path -> null));
        }
        Repository.Changes changes = tree.isEmpty()
                ? new Repository.Changes(repository.list(TreePath.ROOT, next, path -> null), Set.of())
                : repository.changes(baseline(), next);
        Map<TreePath, Node> before = new HashMap<>();
        for (TreePath deleted : changes.deleted()) {
            before.putAll(deleted.subtreeOf(tree));
            deleted.subtreeOf(tree).clear();
        }
        changes.nodes().forEach((path, node) -> {
            Node old = tree.put(path, node);
            if (old != null) {
                before.put(path, old);
            }
        });
        measure(before, revision);
        measure(changes.nodes(), next);
        revision = next;
        return Stream.concat(before.keySet().stream(), changes.nodes().keySet().stream())
                .filter(path -> !path.isRoot())
                .distinct()
                .sorted()
                .map(path -> new Transition(path, version(before.get(path)), version(tree.get(path))))
                .toList();
    }

    private Baseline baseline() {
        return new Baseline() {
            @Override
            public void describe(Report report) {
                report.at(TreePath.ROOT, revision);
            }

            @Override
            public @Nullable Node node(TreePath path) {
                return tree.get(path);
            }
        };
    }

    /** Listings have no sizes, so each text is read once. */
    private void measure(Map<TreePath, Node> nodes, long at) {
        Map<Md5, TreePath> unknown = new HashMap<>();
        nodes.forEach((path, node) -> {
            if (node.entry().kind() == Kind.FILE && !lengths.containsKey(node.stored())) {
                unknown.put(requireNonNull(node.stored()), path);
            }
        });
        repository.fetch(at, unknown.values(), path -> {
            Hasher hasher = Hasher.plain();
            return ByteSink.of(
                    hasher,
                    () -> lengths.put(
                            requireNonNull(requireNonNull(nodes.get(path)).stored()),
                            hasher.finish().size()));
        });
    }

    private @Nullable Version version(@Nullable Node node) {
        if (node == null) {
            return null;
        }
        return new Version(
                node.entry(),
                switch (node.entry().content()) {
                    case Content.File _ -> requireNonNull(lengths.get(node.stored()));
                    case Content.Symlink(Bytes target) -> target.length();
                    default -> 0;
                });
    }
}
