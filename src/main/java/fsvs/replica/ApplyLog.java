package fsvs.replica;

import fsvs.disk.Found;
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
    private final NavigableMap<TreePath, Event> latest = new TreeMap<>();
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
        Event.read("standard input", log, (position, event) -> {
            if (position.compareTo(mark) > 0) {
                run.note(position, event);
            }
        });
        try (Database database = Database.open(replica.database(), !replica.dryRun(), monitor);
                Transfer transfer = new Transfer(replica, database, Digests.Side.SERVER, preferences, monitor)) {
            for (TreePath top : replica.selection().tops()) {
                if (top.subtreeOf(run.latest).isEmpty()
                        && top.subtreeOf(database.rows()).isEmpty()
                        && transfer.source().stat(top) == null) {
                    throw new Failure("\"" + top + "\" is neither in the log, in the database nor on the server.");
                }
            }
            Selection selection = replica.selection()
                    .without(database.ownPaths(
                            replica.client(),
                            replica.server(),
                            HostPaths.real(timeFile == null ? replica.database() : timeFile)));
            Replica.Result result = transfer.run(() -> run.latest.forEach((path, event) -> {
                if (selection.covers(path)) {
                    run.offer(transfer, event, database);
                } else if (!replica.selection().covers(path)) {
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

    private void note(Position position, Event event) {
        latest.put(event.row().path(), event);
        earliest.merge(event.row().path(), position, (one, other) -> one.compareTo(other) < 0 ? one : other);
        positions.add(position);
    }

    /** The server may have moved on since an event, and then what it holds now decides. */
    private void offer(Transfer transfer, Event event, Database database) {
        Row logged = event.row();
        Row base = database.rows().get(logged.path());
        Found found = transfer.source().find(logged.serverPath());
        Row actual = found == null ? null : Row.of(logged.path(), logged.serverPath(), found, replica.accounts());
        if (event.verb() == 'd') {
            if (found == null) {
                transfer.offer(logged.path(), logged.serverPath(), null);
            }
        } else if (found != null && actual != null && actual.looksLike(logged)) {
            // An old event must not take back a mode that applychanges has sent since.
            Row row = base != null && event.verb() != 'm' && actual.looksLike(base) && actual.sameMetadata(base)
                    ? base
                    : logged;
            transfer.offer(logged.path(), logged.serverPath(), transfer.version(row, found));
        } else if (found == null && database.isAnnulled(logged.path())) {
            // applychanges has deleted it, and the log does not say so yet.
            waiting.add(logged.path());
        } else if (base == null || isNews(event, base)) {
            if (found != null && actual != null && actual.type() == logged.type()) {
                // The new content may be more private than the logged mode knows.
                transfer.offer(
                        logged.path(),
                        logged.serverPath(),
                        transfer.version(logged.cautiouslyUpdatedTo(actual), found));
            } else {
                transfer.skip(
                        logged.path(),
                        found == null ? "missing on the server" : "of another type on the server than in the log");
            }
        }
    }

    /** Whether the client has yet to get an event. Those that it has behind it are skipped, so replaying a log is harmless. */
    private static boolean isNews(Event event, Row base) {
        Row logged = event.row();
        return logged.mtime() > base.mtime()
                || (event.verb() == 'm' && logged.looksLike(base) && !logged.sameMetadata(base));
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
