package fsvs.replica;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.sync.interchange.MassDeletionPolicy;
import fsvs.internal.sync.replica.text.ReplicaRow;
import fsvs.tree.TreePath;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongSupplier;

/** Tells a tree that was emptied, or is not mounted, from one in which some files were deleted. */
final class ReplicaLossGuard {
    /** What a rename leaves as it is. */
    private record Look(long mtime, long length) {}

    private ReplicaLossGuard() {}

    /**
     * Why no deletion should be passed on; empty if all should. Directories do not count, and what was renamed stays.
     *
     * @param fresh the entries that the database lacks
     * @param staying counts the database's other files that the tree still has
     */
    static Optional<String> objection(Disk tree, List<ReplicaRow> gone, Collection<Found> fresh, LongSupplier staying) {
        List<ReplicaRow> files = gone.stream().filter(row -> !row.isDirectory()).toList();
        if (files.size() < 2) {
            return Optional.empty();
        }
        Map<Look, Integer> arriving = new HashMap<>();
        fresh.stream()
                .filter(found -> !found.isDirectory())
                .forEach(found -> arriving.merge(
                        new Look(
                                found.stat().mtime().getEpochSecond(),
                                found.stat().size()),
                        1,
                        Integer::sum));
        int lost = 0;
        for (ReplicaRow row : files) {
            lost += arriving.merge(new Look(row.mtime(), row.length()), -1, Integer::sum) < 0 ? 1 : 0;
        }
        boolean empty = tree.list(TreePath.ROOT).isEmpty();
        if (!empty && (MassDeletionPolicy.isFew(lost) || lost <= staying.getAsLong() + files.size() - lost)) {
            return Optional.empty();
        }
        return Optional.of("\"" + tree.root() + "\" " + (empty ? "is empty" : "has lost most of its files")
                + ", so the deletion of " + gone.size()
                + " entries is not passed on. Is it mounted? --allow-mass-delete passes it on");
    }
}
