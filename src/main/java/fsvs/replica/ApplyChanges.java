package fsvs.replica;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Found;
import fsvs.interchange.Media;
import fsvs.interchange.OpenMode;
import fsvs.interchange.Part;
import fsvs.replica.text.Row;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeSet;

/** Takes a client's changes to its server, and never overwrites a change that was made there. */
public final class ApplyChanges {
    private ApplyChanges() {}

    public static Replica.Result run(Replica replica, Monitor monitor) {
        try (Database database = Database.open(replica.database(), OpenMode.forRun(replica.dryRun()), monitor);
                Transfer transfer = new Transfer(replica, database, Side.CLIENT, List.of(), monitor)) {
            Part part = database.withoutOwnFiles(replica.selection().part(), replica.client())
                    .withoutHostPaths(replica.client(), List.of(replica.server()));
            return transfer.run(plan -> {
                NavigableMap<TreePath, Found> entries = part.entries(transfer.source(), monitor);
                Media media = new Media(transfer.source());
                Set<TreePath> paths = new TreeSet<>(entries.keySet());
                database.rows().keySet().stream()
                        .filter(path -> part.covers(path)
                                && !paths.contains(path)
                                && !transfer.source().hides(path))
                        .filter(path ->
                                requireNonNull(database.rows().get(path)).fits(path, media))
                        .forEach(paths::add);
                replica.selection().tops().forEach(top -> requireKnown(top, paths, part));
                for (TreePath path : paths) {
                    TreePath serverPath = serverPath(database, path);
                    Found found = entries.get(path);
                    if (found == null) {
                        plan.offerDeletion(path, serverPath);
                    } else {
                        plan.offer(
                                Row.of(path, serverPath, found, replica.accounts())
                                        .asMeant(found, media, database.rows().get(path)),
                                found);
                    }
                }
            });
        }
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
