package fsvs.replica;

import fsvs.posix.Accounts;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Skipped;
import java.util.List;

/**
 * A client tree with its database and its server, and how one run treats them.
 *
 * @param owners whether entries get their owner too
 */
public record Replica(
        String database,
        String client,
        String server,
        Selection selection,
        boolean owners,
        boolean dryRun,
        Accounts accounts) {
    /** A change that was made, with the verb that a log has for it. */
    public record Applied(char verb, TreePath path) {}

    /** What a run did, or in a dry run would do. */
    public record Result(List<Applied> applied, List<Skipped> skipped) {}

    /** Settles the conflicts at and below a path in favour of one side. */
    public record Preference(TreePath top, boolean server) {}

    public Replica {
        if (client.equals(server)) {
            throw new Failure("The client and the server are the same directory, \"" + client + "\".");
        }
    }
}
