package fsvs.state;

import fsvs.config.UrlSpec;
import fsvs.repository.Repository;
import fsvs.repository.survey.Touched;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.tree.TreePath;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The paths at which the overlay of several URLs may differ from the records, found without listing any tree. */
final class Suspects {
    /** How much of the tree is in doubt at a path. */
    enum Reach {
        NODE,
        SUBTREE
    }

    private final View copy;
    private final NavigableMap<TreePath, Reach> paths = new TreeMap<>();

    private Suspects(View copy) {
        this.copy = copy;
    }

    /** Empty if the trees have to be listed after all. */
    static Optional<NavigableMap<TreePath, Reach>> at(View copy, Map<Integer, Long> revisions) {
        return Outstanding.of(copy).flatMap(known -> new Suspects(copy).since(known, revisions));
    }

    private Optional<NavigableMap<TreePath, Reach>> since(Outstanding known, Map<Integer, Long> revisions) {
        known.paths().forEach(path -> paths.put(path, Reach.NODE));
        Ledger ledger = copy.ledger();
        for (int index = 0; index < ledger.size(); index++) {
            if (ledger.has(index, Mark.DETACHED)) {
                paths.put(ledger.path(index), Reach.NODE);
            }
        }
        for (UrlSpec url : copy.urls().all()) {
            long from = known.revisions().getOrDefault(url.number(), 0L);
            long to = revisions.getOrDefault(url.number(), 0L);
            if (from != to && !addChanges(url, from, to)) {
                return Optional.empty();
            }
        }
        return paths.size() > Outstanding.MOST_PATHS ? Optional.empty() : Optional.of(paths);
    }

    /** False if the two revisions cannot be compared. */
    private boolean addChanges(UrlSpec url, long from, long to) {
        Repository repository = copy.remotes().of(url);
        if (from == 0
                || to == 0
                || !repository.isDirectory(TreePath.ROOT, from)
                || !repository.isDirectory(TreePath.ROOT, to)) {
            return false;
        }
        Touched touched = Touched.between(repository, from, to);
        touched.altered().forEach(path -> paths.putIfAbsent(path, Reach.NODE));
        touched.swapped().forEach(path -> paths.put(path, Reach.SUBTREE));
        if (touched.altered().contains(TreePath.ROOT)
                && !url.equals(copy.urls().all().getLast())) {
            Set<TreePath> before = copy.remotes().layering(url, from).hidden();
            Set<TreePath> after = copy.remotes().layering(url, to).hidden();
            Stream.concat(before.stream(), after.stream())
                    .filter(path -> before.contains(path) != after.contains(path))
                    .forEach(path -> paths.put(path, Reach.SUBTREE));
        }
        return true;
    }
}
