package fsvs.replica;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.interchange.OpenMode;
import fsvs.interchange.Part;
import fsvs.posix.HostPaths;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Skipped;
import java.io.InputStream;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Brings a server's changes to a client. The whole log is checked first, and of each path only the last event counts. */
public final class ApplyLog {
    private final Replica replica;
    private final NavigableMap<TreePath, LogEvent> latest = new TreeMap<>();
    private final Map<TreePath, Position> earliest = new HashMap<>();
    private final NavigableSet<Position> positions = new TreeSet<>();

    /** Paths whose events are left for a later run without being conflicts. */
    private final Set<TreePath> waiting = new HashSet<>();

    private ApplyLog(Replica replica) {
        this.replica = replica;
    }

    /** @param timeFile holds the position up to which the log is settled; null for none */
    public static Replica.Result run(
            Replica replica,
            InputStream log,
            List<Replica.Preference> preferences,
            @Nullable String timeFile,
            Monitor monitor) {
        ApplyLog run = new ApplyLog(replica);
        Position mark = timeFile == null ? Position.START : Position.read(timeFile);
        LogEvent.read("standard input", log, (position, event) -> {
            if (position.compareTo(mark) > 0) {
                run.note(position, event);
            }
        });
        try (Database database = Database.open(replica.database(), OpenMode.forRun(replica.dryRun()), monitor);
                Transfer transfer = new Transfer(replica, database, Side.SERVER, preferences, monitor)) {
            run.checkTops(database, transfer.source());
            Part asked = replica.selection().part();
            List<String> others = Stream.concat(
                            Stream.of(replica.server()),
                            Stream.ofNullable(timeFile).map(HostPaths::real))
                    .toList();
            Part part = database.withoutOwnFiles(asked, replica.client()).withoutHostPaths(replica.client(), others);
            Replica.Result result = transfer.run(plan -> run.latest.forEach((path, event) -> {
                if (part.covers(path)) {
                    run.offer(plan, event, transfer.source(), database);
                } else if (!asked.covers(path)) {
                    run.waiting.add(path);
                }
            }));
            Position settled = run.settled(result);
            if (timeFile != null && settled != null && !replica.dryRun()) {
                settled.write(timeFile);
            }
            return result;
        }
    }

    private void note(Position position, LogEvent event) {
        latest.put(event.row().path(), event);
        earliest.merge(event.row().path(), position, (one, other) -> one.compareTo(other) < 0 ? one : other);
        positions.add(position);
    }

    private void checkTops(Database database, Disk server) {
        for (TreePath top : replica.selection().tops()) {
            if (top.subtreeOf(latest).isEmpty()
                    && top.subtreeOf(database.rows()).isEmpty()
                    && server.stat(top) == null) {
                throw new Failure("\"" + top + "\" is neither in the log, in the database nor on the server.");
            }
        }
    }

    /** The server may have moved on since an event, and then what it holds now decides. */
    private void offer(Plan plan, LogEvent event, Disk server, Database database) {
        Found found = server.find(event.row().serverPath());
        if (found == null) {
            offerMissing(plan, event, database);
        } else if (event.verb() != Verb.DELETE) {
            offerPresent(plan, event, found, database);
        }
    }

    private void offerMissing(Plan plan, LogEvent event, Database database) {
        Row logged = event.row();
        if (event.verb() == Verb.DELETE) {
            plan.offerDeletion(logged.path(), logged.serverPath());
        } else if (database.isAnnulled(logged.path())) {
            // applychanges has deleted it, and the log does not say so yet.
            waiting.add(logged.path());
        } else if (isNews(event, database.rows().get(logged.path()))) {
            plan.skip(logged.path(), "missing on the server");
        }
    }

    private void offerPresent(Plan plan, LogEvent event, Found found, Database database) {
        Row logged = event.row();
        Row base = database.rows().get(logged.path());
        Row actual = Row.of(logged.path(), logged.serverPath(), found, replica.accounts());
        if (actual.looksLike(logged)) {
            // An old event must not take back a mode that applychanges has sent since.
            boolean isOld = base != null
                    && event.verb() != Verb.METADATA
                    && actual.looksLike(base)
                    && actual.sameMetadata(base);
            plan.offer(isOld ? requireNonNull(base) : logged, found);
        } else if (isNews(event, base) && actual.hasTypeOf(logged)) {
            // The new content may be more private than the logged mode knows.
            plan.offer(logged.cautiouslyUpdatedTo(actual), found);
        } else if (isNews(event, base)) {
            plan.skip(logged.path(), "of another type on the server than in the log");
        }
    }

    /** Whether the client has yet to get an event. Those that it has behind it are skipped, so replaying a log is harmless. */
    private static boolean isNews(LogEvent event, @Nullable Row base) {
        Row logged = event.row();
        return base == null
                || logged.mtime() > base.mtime()
                || (event.verb() == Verb.METADATA && logged.looksLike(base) && !logged.sameMetadata(base));
    }

    /** The last position before any event that is in conflict or waiting; null if there is none. */
    private @Nullable Position settled(Replica.Result result) {
        Position open = Stream.concat(result.skipped().stream().map(Skipped::path), waiting.stream())
                .flatMap(path -> Stream.ofNullable(earliest.get(path)))
                .min(Comparator.naturalOrder())
                .orElse(new Position(Long.MAX_VALUE, 0));
        return positions.lower(open);
    }
}
