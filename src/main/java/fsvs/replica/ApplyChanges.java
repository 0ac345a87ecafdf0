package fsvs.replica;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.internal.sync.interchange.OpenMode;
import fsvs.internal.sync.interchange.TreeSelection;
import fsvs.internal.sync.replica.text.ReplicaRow;
import fsvs.tree.Failure;
import fsvs.tree.MassDeletionPolicy;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** Takes a client's changes to its server, and never overwrites a change that was made there. */
public final class ApplyChanges {
    private final Replica replica;
    private final Database database;
    private final ReplicaTransfer transfer;
    private final TreeSelection asked;
    private final ReplicaDeletions deletions;
    private final Monitor monitor;

    private ApplyChanges(
            Replica replica, Database database, ReplicaTransfer transfer, MassDeletionPolicy mass, Monitor monitor) {
        this.replica = replica;
        this.database = database;
        this.transfer = transfer;
        this.asked = database.withoutOwnFiles(replica.selection().part(), replica.client())
                .withoutHostPaths(replica.client(), List.of(replica.server()));
        this.deletions = new ReplicaDeletions(database, transfer.source(), asked, mass, ReplicaRow::path);
        this.monitor = monitor;
    }

    /** @deprecated The longer form of this method takes its place. */
    @Deprecated
    public static Replica.Result run(Replica replica, Monitor monitor) {
        return run(replica, MassDeletionPolicy.REFUSED, monitor);
    }

    public static Replica.Result run(Replica replica, MassDeletionPolicy mass, Monitor monitor) {
        try (Database database = Database.open(replica.database(), OpenMode.forRun(replica.dryRun()), monitor);
                ReplicaTransfer transfer =
                        new ReplicaTransfer(replica, database, ReplicaSide.CLIENT, List.of(), monitor)) {
            ApplyChanges run = new ApplyChanges(replica, database, transfer, mass, monitor);
            return transfer.run(run.deletions, run::offerAll);
        }
    }

    private void offerAll(TransferPlan plan) {
        Disk client = transfer.source();
        TreeSelection part = deletions.withoutDisturbed(asked, plan::skip);
        NavigableMap<TreePath, Found> entries = part.entries(client, monitor);
        FileSystemLimits limits = new FileSystemLimits(client);
        List<ReplicaRow> gone = database.rows().values().stream()
                .filter(row -> part.covers(row.path()) && !entries.containsKey(row.path()))
                .filter(row -> !client.hides(row.path()) && row.fits(row.path(), limits))
                .toList();
        Set<TreePath> paths = new TreeSet<>(entries.keySet());
        gone.forEach(row -> paths.add(row.path()));
        replica.selection().tops().forEach(top -> requireKnown(top, paths, part));
        Map<TreePath, Found> fresh = new TreeMap<>(entries);
        fresh.keySet().removeIf(database.rows()::containsKey);
        // What the server lacks too is no loss.
        List<ReplicaRow> losses = gone.stream()
                .filter(row -> transfer.target().stat(row.serverPath()) != null)
                .toList();
        deletions.objection(losses, fresh).ifPresent(reason -> {
            plan.skip(TreePath.ROOT, reason);
            paths.retainAll(entries.keySet());
        });
        fresh.values().removeIf(found -> !limits.isFat(found));
        FatModeDefaults modeDefaults = new FatModeDefaults(database, gone, fresh, monitor);
        for (TreePath path : paths) {
            TreePath serverPath = serverPath(database, path);
            Found found = entries.get(path);
            if (found == null) {
                plan.offerDeletion(path, serverPath);
            } else {
                ReplicaRow row = ReplicaRow.of(path, serverPath, found, replica.accounts());
                plan.offer(
                        modeDefaults.applyTo(
                                row.asMeant(found, limits, database.rows().get(path))),
                        found);
            }
        }
    }

    private static void requireKnown(TreePath top, Set<TreePath> known, TreeSelection part) {
        if (!top.isRoot() && !known.contains(top) && !part.excludes(top)) {
            throw new Failure("\"" + top + "\" is neither on the client nor in the database.");
        }
    }

    /** The server's path for an entry. A new entry goes into the server's counterpart of its directory. */
    private static TreePath serverPath(Database database, TreePath path) {
        ReplicaRow row = database.rows().get(path);
        if (row != null) {
            return row.serverPath();
        }
        return path.isRoot() ? path : serverPath(database, path.parent()).child(path.name());
    }
}
