package fsvs.internal.command.replica;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.PlainTreeArguments;
import fsvs.internal.sync.interchange.PlainTreeOwners;
import fsvs.posix.Accounts;
import fsvs.posix.Host;
import fsvs.posix.OpenFile;
import fsvs.replica.ApplyChanges;
import fsvs.replica.ApplyLog;
import fsvs.replica.Database;
import fsvs.replica.HistoryLog;
import fsvs.replica.Position;
import fsvs.replica.Replica;
import fsvs.replica.Selection;
import fsvs.replica.UpdateDb;
import fsvs.tree.MassDeletionPolicy;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Replay;
import fsvs.workingcopy.Skipped;
import fsvs.workingcopy.WorkingCopy;
import java.io.InputStream;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

/** Plan 9's replica tools, with their flags. */
public final class ReplicaCommands {
    public static final Flag AS_LOG = new Flag("--replica", "", "Print the changes as a replica log, oldest first.");

    private static final Flag CHANGES_ONLY = new Flag("-c", "", "Ignore additions and deletions.");
    private static final Flag LIST = new Flag("-l", "", "Leave the database as it is, and print no time and gen.");
    private static final Flag ROOT = new Flag("-r", "ROOT", "The tree to scan; by default the current directory.");
    private static final Flag PROTO = new Flag(
            "-p", "PROTO", "Scan only what this proto file names, with the names, modes and owners that it gives.");
    private static final Flag START = new Flag("-t", "NOW N", "The time of the events, and the first gen.");
    private static final Flag UID = new Flag("-u", "UID", "Record this owner in place of the real ones.");
    private static final Flag EXCLUDE = new Flag("-x", "PATH", "Leave out a path and all below it.");
    private static final Flag OWNERS = new Flag("-u", "", "Set owners too.");
    private static final Flag CLIENT_WINS =
            new Flag("-c", "NAME", "Settle conflicts at and below a path by keeping the client's version.");
    private static final Flag SERVER_WINS =
            new Flag("-s", "NAME", "Settle them by taking the server's; the client's is saved first.");
    private static final Flag TIME_FILE =
            new Flag("-T", "TIMEFILE", "Skip the events up to the position in this file, and advance it.");
    private static final Flag MASS_DELETE = new Flag(
            "--allow-mass-delete", "", "Pass on the deletions of a tree that is empty or has lost most of its files.");
    private static final String TREES = "CLIENTDB CLIENTROOT SERVERROOT [PATH...]";

    public static final List<Command> ALL = List.of(
            new Command(
                    "replica updatedb",
                    "DB [PATH...]",
                    "Log the changes of a tree since its last scan. They are printed as a replica log and added to the database. Paths narrow the scan.",
                    "fsvs replica updatedb -r /srv/tree server.db >> server.log",
                    List.of(CHANGES_ONLY, LIST, PROTO, ROOT, START, UID, EXCLUDE, MASS_DELETE),
                    ReplicaCommands::updateDb),
            new Command(
                    "replica compactdb",
                    "DB",
                    "Print a replica database without its outdated lines.",
                    "fsvs replica compactdb server.db > new.db && mv new.db server.db",
                    List.of(),
                    ReplicaCommands::compactDb),
            new Command(
                    "replica applylog",
                    TREES,
                    "Bring a server's changes to a client. The log is read from standard input. Conflicts with local changes are reported and skipped, with exit status 1.",
                    "fsvs replica applylog -T client.time client.db /srv/copy /mnt/tree < server.log",
                    List.of(Flag.DRY_RUN, OWNERS, CLIENT_WINS, SERVER_WINS, TIME_FILE),
                    ReplicaCommands::applyLog),
            new Command(
                    "replica applychanges",
                    TREES,
                    "Take a client's changes to its server. Conflicts are reported and skipped, with exit status 1; applylog's -c and -s settle them.",
                    "fsvs replica applychanges -v client.db /srv/copy /mnt/tree",
                    List.of(Flag.DRY_RUN, OWNERS, EXCLUDE, MASS_DELETE),
                    ReplicaCommands::applyChanges));

    private ReplicaCommands() {}

    private static int updateDb(Invocation call) {
        Arguments arguments = call.arguments();
        List<String> operands = arguments.operands(1, Integer.MAX_VALUE);
        String database = operands.getFirst();
        String root = PlainTreeArguments.directory(Objects.requireNonNullElse(arguments.value(ROOT), "."));
        List<String> start = arguments.values(START);
        UpdateDb.Request request = new UpdateDb.Request(
                database,
                root,
                below(root, arguments.values(EXCLUDE)),
                start.isEmpty() ? null : Position.parse(start.get(start.size() - 2), start.getLast()),
                arguments.value(UID),
                arguments.has(CHANGES_ONLY),
                arguments.has(LIST),
                PlainTreeArguments.accounts(call));
        List<Skipped> skipped = UpdateDb.run(
                request,
                new UpdateDb.Extent(arguments.value(PROTO), below(root, operands.subList(1, operands.size()))),
                massDeletion(call),
                lines -> {
                    lines.forEach(printer(call));
                    call.output().flush();
                    Host.syncStandardOutput();
                },
                call.monitor());
        return PlainTreeArguments.report(call, skipped);
    }

    private static MassDeletionPolicy massDeletion(Invocation call) {
        return call.arguments().has(MASS_DELETE) ? MassDeletionPolicy.ALLOWED : MassDeletionPolicy.REFUSED;
    }

    private static int compactDb(Invocation call) {
        Database.compact(call.arguments().operands(1, 1).getFirst(), printer(call), call.monitor());
        return ExitStatus.OK;
    }

    private static int applyLog(Invocation call) {
        Replica replica = replica(call);
        List<Replica.Preference> preferences = call.arguments().uses().stream()
                .filter(use -> use.flag().equals(CLIENT_WINS) || use.flag().equals(SERVER_WINS))
                .map(use -> new Replica.Preference(
                        PlainTreeArguments.below(replica.client(), use.values().getFirst()),
                        use.flag().equals(SERVER_WINS)))
                .toList();
        InputStream log = OpenFile.standardInput().sequentialInput();
        String timeFile = call.arguments().value(TIME_FILE);
        try (PlainTreeOwners _ = PlainTreeArguments.ownersOf(call, replica.client())) {
            return report(call, ApplyLog.run(replica, log, preferences, timeFile, call.monitor()));
        }
    }

    private static int applyChanges(Invocation call) {
        Replica replica = replica(call);
        try (PlainTreeOwners _ = PlainTreeArguments.ownersOf(call, replica.server())) {
            return report(call, ApplyChanges.run(replica, massDeletion(call), call.monitor()));
        }
    }

    /** {@code log --replica}. */
    public static int log(Invocation call) {
        List<String> paths = call.arguments().operands(0, 1);
        try (WorkingCopy copy = call.copyHolding(paths)) {
            List<Revision> range = call.revisionRange();
            UrlSpec url = call.selectedUrl(copy);
            TreePath top = Invocation.places(copy, paths).getFirst();
            Replay.run(copy, range, url, new HistoryLog(top, PlainTreeArguments.accounts(call), printer(call)));
            return ExitStatus.OK;
        }
    }

    private static Replica replica(Invocation call) {
        Arguments arguments = call.arguments();
        List<String> operands = arguments.operands(3, Integer.MAX_VALUE);
        String client = PlainTreeArguments.directory(operands.get(1));
        Selection selection = new Selection(
                below(client, operands.subList(3, operands.size())), below(client, arguments.values(EXCLUDE)));
        String server = PlainTreeArguments.directory(operands.get(2));
        boolean dryRun = arguments.has(Flag.DRY_RUN);
        Accounts accounts = PlainTreeArguments.accounts(call);
        return new Replica(operands.getFirst(), client, server, selection, arguments.has(OWNERS), dryRun, accounts);
    }

    private static List<TreePath> below(String root, List<String> paths) {
        return paths.stream().map(path -> PlainTreeArguments.below(root, path)).toList();
    }

    private static Consumer<String> printer(Invocation call) {
        return line -> call.output().line(call.output().safe(line));
    }

    private static int report(Invocation call, Replica.Result result) {
        if (call.arguments().has(Flag.VERBOSE) || call.arguments().has(Flag.DRY_RUN)) {
            result.applied()
                    .forEach(one -> call.output()
                            .line(one.verb() + " " + OsText.printable(one.path().toString(), "")));
        }
        return PlainTreeArguments.report(call, result.skipped());
    }
}
