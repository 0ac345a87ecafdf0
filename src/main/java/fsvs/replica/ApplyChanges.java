package fsvs.replica;

import fsvs.disk.Found;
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
        try (Database database = Database.open(replica.database(), !replica.dryRun(), monitor);
                Transfer transfer = new Transfer(replica, database, Digests.Side.CLIENT, List.of(), monitor)) {
            Selection selection = replica.selection().without(database.ownPaths(replica.client(), replica.server()));
            return transfer.run(() -> {
                NavigableMap<TreePath, Found> entries = selection.scan(transfer.source(), monitor);
                Set<TreePath> paths = new TreeSet<>(entries.keySet());
                database.rows().keySet().stream().filter(selection::covers).forEach(paths::add);
                for (TreePath top : selection.tops()) {
                    if (!top.isRoot() && !paths.contains(top) && !selection.excludes(top)) {
                        throw new Failure("\"" + top + "\" is neither on the client nor in the database.");
                    }
                }
                for (TreePath path : paths) {
                    TreePath serverPath = serverPath(database, path);
                    Found found = entries.get(path);
                    transfer.offer(
                            path,
                            serverPath,
                            found == null
                                    ? null
                                    : transfer.version(Row.of(path, serverPath, found, replica.accounts()), found));
                }
            });
        }
    }

    /** A new entry goes where its directory is. */
    private static TreePath serverPath(Database database, TreePath path) {
        Row row = database.rows().get(path);
        return row != null
                ? row.serverPath()
                : path.isRoot() ? path : serverPath(database, path.parent()).child(path.name());
    }
}
