package fsvs.internal.feature.history;

import fsvs.internal.svn.history.UrlHistory;
import fsvs.internal.svn.log.LoggedPath;
import fsvs.tree.Cached;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Where the revisions after one have moved its entries, as far as they have recorded that. */
final class LaterRenames {
    private final UrlHistory history;
    private final long revision;

    /** For each later revision, oldest first, what it added, deleted or replaced. */
    private final Cached<List<List<LoggedPath>>> later = new Cached<>(this::read);

    LaterRenames(UrlHistory history, long revision) {
        this.history = history;
        this.revision = revision;
    }

    private List<List<LoggedPath>> read() {
        List<List<LoggedPath>> all = new ArrayList<>();
        new PathLog(history, TreePath.ROOT, history.repository().head(), revision + 1)
                .forEachRemaining(next -> all.add(next.changedPaths().stream()
                        .filter(logged -> !logged.isModification())
                        .toList()));
        return all.reversed();
    }

    /** The newest name of an entry; the path itself if it was deleted, or went to more than one place. */
    TreePath follow(TreePath path) {
        TreePath name = path;
        for (List<LoggedPath> changedPaths : later.get()) {
            TreePath old = name;
            if (changedPaths.stream()
                    .anyMatch(logged -> logged.removes() && logged.path().contains(old))) {
                List<TreePath> copies = changedPaths.stream()
                        .flatMap(logged -> Stream.ofNullable(copyOf(old, logged, changedPaths)))
                        .toList();
                if (copies.size() != 1) {
                    return path;
                }
                name = copies.getFirst();
            }
        }
        return name;
    }

    /** The copy that a changed path makes of an entry; null if none, or if the same revision removed that again. */
    private static @Nullable TreePath copyOf(TreePath entry, LoggedPath logged, List<LoggedPath> all) {
        TreePath source = logged.source();
        if (source == null || !source.contains(entry)) {
            return null;
        }
        TreePath copy = logged.path().resolve(source.relativize(entry));
        boolean dropped = all.stream()
                .anyMatch(other -> other.removes()
                        && other.path().depth() > logged.path().depth()
                        && other.path().contains(copy));
        return dropped ? null : copy;
    }
}
