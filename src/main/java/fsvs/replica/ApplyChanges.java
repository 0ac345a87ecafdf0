package fsvs.replica;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.interchange.MassDeletion;
import fsvs.interchange.Media;
import fsvs.interchange.OpenMode;
import fsvs.interchange.Part;
import fsvs.replica.text.Row;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** Takes a client's changes to its server, and never overwrites a change that was made there. */
public final class ApplyChanges {
    private final Replica replica;
    private final Database database;
    private final Transfer transfer;
    private final MassDeletion mass;
    private final Monitor monitor;

    private ApplyChanges(Replica replica, Database database, Transfer transfer, MassDeletion mass, Monitor monitor) {
        this.replica = replica;
        this.database = database;
        this.transfer = transfer;
        this.mass = mass;
        this.monitor = monitor;
    }

    public static Replica.Result run(Replica replica, Monitor monitor) {
        return run(replica, MassDeletion.REFUSED, monitor);
    }

    public static Replica.Result run(Replica replica, MassDeletion mass, Monitor monitor) {
        try (Database database = Database.open(replica.database(), OpenMode.forRun(replica.dryRun()), monitor);
                Transfer transfer = new Transfer(replica, database, Side.CLIENT, List.of(), monitor)) {
            return transfer.run(new ApplyChanges(replica, database, transfer, mass, monitor)::offerAll);
        }
    }

    private void offerAll(Plan plan) {
        Disk client = transfer.source();
        Part part = database.withoutOwnFiles(replica.selection().part(), replica.client())
                .withoutHostPaths(replica.client(), List.of(replica.server()));
        NavigableMap<TreePath, Found> entries = part.entries(client, monitor);
        Media media = new Media(client);
        List<Row> gone = database.rows().values().stream()
                .filter(row -> part.covers(row.path()) && !entries.containsKey(row.path()))
                .filter(row -> !client.hides(row.path()) && row.fits(row.path(), media))
                .toList();
        Set<TreePath> paths = new TreeSet<>(entries.keySet());
        gone.forEach(row -> paths.add(row.path()));
        replica.selection().tops().forEach(top -> requireKnown(top, paths, part));
        Map<TreePath, Found> fresh = new TreeMap<>(entries);
        fresh.keySet().removeIf(database.rows()::containsKey);
        objection(gone, fresh).ifPresent(reason -> {
            plan.skip(TreePath.ROOT, reason);
            paths.retainAll(entries.keySet());
        });
        fresh.values().removeIf(found -> !media.isFat(found));
        Presumptions presumptions = new Presumptions(database, gone, fresh, monitor);
        for (TreePath path : paths) {
            TreePath serverPath = serverPath(database, path);
            Found found = entries.get(path);
            if (found == null) {
                plan.offerDeletion(path, serverPath);
            } else {
                Row row = Row.of(path, serverPath, found, replica.accounts());
                plan.offer(
                        presumptions.applyTo(
                                row.asMeant(found, media, database.rows().get(path))),
                        found);
            }
        }
    }

    /** What the server lacks too is no loss. */
    private Optional<String> objection(List<Row> gone, Map<TreePath, Found> fresh) {
        if (mass == MassDeletion.ALLOWED) {
            return Optional.empty();
        }
        Disk client = transfer.source();
        return Losses.objection(
                client,
                gone.stream()
                        .filter(row -> transfer.target().stat(row.serverPath()) != null)
                        .toList(),
                fresh.values(),
                () -> database.rows().values().stream()
                        .filter(row -> !row.isDirectory() && client.stat(row.path()) != null)
                        .count());
    }

    private static void requireKnown(TreePath top, Set<TreePath> known, Part part) {
        if (!top.isRoot() && !known.contains(top) && !part.excludes(top)) {
            throw new Failure("\"" + top + "\" is neither on the client nor in the database.");
        }
    }

    /** A new entry goes where its directory is. */
    private static TreePath serverPath(Database database, TreePath path) {
        Row row = database.rows().get(path);
        if (row != null) {
            return row.serverPath();
        }
        return path.isRoot() ? path : serverPath(database, path.parent()).child(path.name());
    }
}
