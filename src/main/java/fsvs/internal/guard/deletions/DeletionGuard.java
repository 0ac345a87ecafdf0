package fsvs.internal.guard.deletions;

import fsvs.posix.MountTable;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.spool.Mark;
import fsvs.tree.Cached;
import fsvs.tree.TreePath;
import java.util.Collection;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Says whether a tree's deletions and new subtrees are real. Working copies, peers, replicas and manifests all ask here.
 *
 * <p>Where a file system has come or gone since the tree's records were written, they may describe other files than those
 * that show. Such a place is <em>disturbed</em> while it differs from its records, and that difference is then no edit.
 * Apart from that, a tree that has lost most of its files was more likely emptied by a slip or a failing disk than on purpose.
 */
public final class DeletionGuard {
    /** Stands for a mount of which nothing more is known. */
    public static final String UNKNOWN = "?";

    /** Fewer deletions than this always pass from one tree to another, however little is left. */
    private static final int FEWEST_BETWEEN_TREES = 10;

    /** The same for an automatic commit, which counts directories too. */
    private static final int FEWEST_IN_A_COMMIT = 5;

    private static final String GONE = "looks like a file system that is no longer mounted";

    private final NavigableMap<TreePath, String> current;
    private final Map<TreePath, String> remembered;
    private final Cached<List<TreePath>> disturbed;

    /**
     * @param current the mounts in the tree, as {@link MountTable#within} gives them
     * @param remembered those that its records are true of
     * @param differs whether what shows at and below a place differs from its records
     */
    public DeletionGuard(
            NavigableMap<TreePath, String> current, Map<TreePath, String> remembered, Predicate<TreePath> differs) {
        this.current = current;
        this.remembered = remembered;
        this.disturbed = new Cached<>(() -> shifted().stream().filter(differs).toList());
    }

    /** For the tree at a resolved path. If no mounts were remembered, or without /proc, no place is disturbed. */
    public static DeletionGuard of(
            String root, @Nullable Map<TreePath, String> remembered, Predicate<TreePath> differs) {
        NavigableMap<TreePath, String> current = MountTable.within(root)
                .orElseGet(() -> remembered == null ? new TreeMap<>() : new TreeMap<>(remembered));
        return new DeletionGuard(current, remembered == null ? current : remembered, differs);
    }

    /** In path order, the tree's root included if it is one. */
    public NavigableSet<TreePath> mountPoints() {
        return current.navigableKeySet();
    }

    /** The places where a file system has come, gone or been exchanged, in path order. */
    public List<TreePath> shifted() {
        return Stream.concat(current.keySet().stream(), remembered.keySet().stream())
                .distinct()
                .sorted()
                .filter(this::hasShifted)
                .toList();
    }

    /** A whole tree may well become a mount, or another one: by a boot, or in a container. Only its going counts. */
    private boolean hasShifted(TreePath path) {
        String before = remembered.get(path);
        String now = current.get(path);
        if (before == null || now == null) {
            return now == null || !path.isRoot();
        }
        return !path.isRoot() && !before.equals(now) && !before.equals(UNKNOWN) && !now.equals(UNKNOWN);
    }

    /** In path order. */
    public List<TreePath> disturbed() {
        return disturbed.get();
    }

    /** The outermost disturbed place that holds a path; null if none does. */
    public @Nullable TreePath disturbedAbove(TreePath path) {
        for (TreePath place : disturbed()) {
            if (place.contains(path)) {
                return place;
            }
        }
        return null;
    }

    /** What has happened at a disturbed place. */
    public String explanation(TreePath place) {
        if (!current.containsKey(place)) {
            return GONE;
        }
        return remembered.containsKey(place)
                ? "has another file system mounted than before"
                : "has had a file system mounted over it";
    }

    /** The mounts to remember from now on: the present ones, but at a disturbed place still the former. */
    public NavigableMap<TreePath, String> accepted() {
        NavigableMap<TreePath, String> next = new TreeMap<>(current);
        disturbed().forEach(place -> next.compute(place, (path, now) -> remembered.get(path)));
        return next;
    }

    /**
     * The changes that an automatic commit must leave to a person, each with what to tell that person.
     *
     * @param records how many entries the records have
     * @param looksSwapped whether a directory that has lost entries is another one than was recorded
     */
    public Map<TreePath, String> vetoes(
            NavigableMap<TreePath, Change> changes, int records, Predicate<TreePath> looksSwapped) {
        Map<TreePath, String> vetoes = new HashMap<>();
        for (TreePath place : disturbed()) {
            String reason = explanation(place) + "; if what it shows now is right, commit by hand";
            // The place itself may look unchanged.
            place.subtreeOf(changes).keySet().forEach(path -> vetoes.putIfAbsent(path, reason));
        }
        List<TreePath> deleted = changes.values().stream()
                .filter(change -> change.found() == null && change.record().isVersioned())
                .map(Change::path)
                .toList();
        deleted.stream()
                .map(TreePath::parent)
                .distinct()
                .filter(looksSwapped)
                .forEach(path -> vetoes.putIfAbsent(path, GONE + "; if its entries are really gone, commit by hand"));
        List<TreePath> unexplained = deleted.stream()
                .filter(path ->
                        !vetoes.containsKey(path) && vetoes.keySet().stream().noneMatch(top -> top.contains(path)))
                .toList();
        if (unexplained.size() >= FEWEST_IN_A_COMMIT && unexplained.size() > records - deleted.size()) {
            unexplained.forEach(
                    path -> vetoes.put(path, "is gone with most of the tree; if that is intended, commit by hand"));
        }
        return vetoes;
    }

    /** Whether only a person may commit a change, since it is not known that anybody made it here. */
    public static boolean isInDoubt(Change change) {
        return change.record().has(Mark.DOUBT)
                && !change.record().has(Mark.ADD)
                && !EnumSet.of(Delta.MTIME, Delta.CHILDREN).containsAll(change.deltas());
    }

    /** Why a change {@link #isInDoubt is in doubt}. */
    public static String doubtAbout(Change change) {
        return change.has(Delta.OWNER)
                        || change.has(Delta.GROUP)
                        || change.deltas().equals(Set.of(Delta.ATTRIBUTES))
                ? "has other owners or attributes than are recorded, perhaps because accounts were renumbered or by another host's commit"
                : "already differed when the spool was rebuilt or put back, perhaps by another host's commit or a missing mount";
    }

    /**
     * Whether a tree that follows another would lose more files than it would keep. What arrives again under another name is kept.
     *
     * @param going for each file that goes, something that a rename leaves as it is
     * @param arriving the same for each new file
     * @param staying counts the files that both trees had, and that stay
     */
    public static <T> boolean isMassDeletion(Collection<T> going, Collection<T> arriving, LongSupplier staying) {
        Map<T, Integer> unmatched = new HashMap<>();
        arriving.forEach(file -> unmatched.merge(file, 1, Integer::sum));
        int lost = 0;
        for (T file : going) {
            lost += unmatched.merge(file, -1, Integer::sum) < 0 ? 1 : 0;
        }
        return lost >= FEWEST_BETWEEN_TREES && lost > staying.getAsLong() + going.size() - lost;
    }
}
