package fsvs.replica;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.guard.deletions.DeletionGuard;
import fsvs.internal.guard.deletions.MountFile;
import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.internal.sync.interchange.TreeSelection;
import fsvs.internal.sync.replica.text.ReplicaRow;
import fsvs.tree.Kind;
import fsvs.tree.MassDeletionPolicy;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.LongSupplier;

/** What a replica database and its tree tell the {@link DeletionGuard}, and the words for what that holds back. */
final class ReplicaDeletions {
    private final Database database;
    private final Disk tree;
    private final MassDeletionPolicy policy;
    private final Function<ReplicaRow, TreePath> placeOf;
    private final DeletionGuard guard;

    /** What a rename leaves as it is. */
    private record Look(long mtime, long length) {}

    /** @param placeOf tells where the tree has the entry of a row */
    ReplicaDeletions(
            Database database,
            Disk tree,
            TreeSelection part,
            MassDeletionPolicy policy,
            Function<ReplicaRow, TreePath> placeOf) {
        this.database = database;
        this.tree = tree;
        this.policy = policy;
        this.placeOf = placeOf;
        this.guard = DeletionGuard.of(
                tree.root(), MountFile.USUAL.read(database.mountsFile()), place -> differs(place, part));
    }

    private boolean differs(TreePath top, TreeSelection part) {
        if (policy == MassDeletionPolicy.ALLOWED && part.covers(top)) {
            return false;
        }
        FileSystemLimits limits = new FileSystemLimits(tree);
        return database.rows().values().stream().anyMatch(row -> {
            TreePath place = placeOf.apply(row);
            if (!top.contains(place) || tree.hides(place) || !row.fits(place, limits)) {
                return false;
            }
            Found found = tree.find(place);
            return found == null || (found.kind() == Kind.FILE && !lookOf(found).equals(lookOf(row)));
        });
    }

    /** The part without the places where a mount has come or gone, each of which is reported if the part has any of it. */
    TreeSelection withoutDisturbed(TreeSelection part, BiConsumer<TreePath, String> skip) {
        List<TreePath> places = guard.disturbed().stream()
                .filter(place ->
                        policy == MassDeletionPolicy.REFUSED && (part.covers(place) || part.leadsThrough(place)))
                .toList();
        places.forEach(place -> skip.accept(
                place,
                guard.explanation(place) + ", so it is left alone. Mount what was there; or \"updatedb\" or"
                        + " \"applychanges\" with --allow-mass-delete passes on what it shows now"));
        return part.without(places);
    }

    /** Stores the mounts that the database is true of from now on. */
    void remember() {
        MountFile.USUAL.store(database.mountsFile(), guard.accepted());
    }

    /**
     * Why no deletion should be passed on; empty if all should. Directories do not count.
     *
     * @param fresh the entries that the database lacked, by the paths of their rows
     */
    Optional<String> objection(List<ReplicaRow> gone, Map<TreePath, Found> fresh) {
        List<Look> going = gone.stream()
                .filter(row -> !row.isDirectory())
                .map(ReplicaDeletions::lookOf)
                .toList();
        if (policy == MassDeletionPolicy.ALLOWED || going.size() < 2) {
            return Optional.empty();
        }
        List<Look> arriving = fresh.values().stream()
                .filter(found -> !found.isDirectory())
                .map(ReplicaDeletions::lookOf)
                .toList();
        LongSupplier staying = () -> database.rows().values().stream()
                .filter(row ->
                        !row.isDirectory() && !fresh.containsKey(row.path()) && tree.stat(placeOf.apply(row)) != null)
                .count();
        boolean empty = tree.list(TreePath.ROOT).isEmpty();
        if (!empty && !DeletionGuard.isMassDeletion(going, arriving, staying)) {
            return Optional.empty();
        }
        return Optional.of("\"" + tree.root() + "\" " + (empty ? "is empty" : "has lost most of its files")
                + ", so the deletion of " + gone.size()
                + " entries is not passed on. Is it mounted? --allow-mass-delete passes it on");
    }

    private static Look lookOf(ReplicaRow row) {
        return new Look(row.mtime(), row.length());
    }

    private static Look lookOf(Found found) {
        return new Look(found.stat().mtime().getEpochSecond(), found.stat().size());
    }
}
