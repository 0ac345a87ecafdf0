package fsvs.replica;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.interchange.OpenMode;
import fsvs.interchange.Part;
import fsvs.posix.Accounts;
import fsvs.tree.Fidelity;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Scans a tree for what its database does not know, and logs that. */
public final class UpdateDb {
    private final Request request;
    private final Database database;
    private final Part part;
    private final List<LogEvent> events = new ArrayList<>();

    /**
     * @param start null for the present time and gen 0
     * @param uid the owner to record in place of the real ones
     * @param changesOnly whether additions and deletions are ignored
     * @param listOnly whether the database stays as it is, and the events have no position
     */
    public record Request(
            String database,
            String root,
            List<TreePath> excluded,
            @Nullable Position start,
            @Nullable String uid,
            boolean changesOnly,
            boolean listOnly,
            Accounts accounts) {}

    private UpdateDb(Request request, Database database) {
        this.request = request;
        this.database = database;
        this.part = database.withoutOwnFiles(Part.WHOLE.without(request.excluded()), request.root());
    }

    /** @param log takes all lines and returns once they are written: an event may be logged twice, but is never lost */
    public static void run(Request request, Consumer<List<String>> log, Monitor monitor) {
        try (Database database = Database.open(request.database(), OpenMode.forRun(request.listOnly()), monitor);
                Disk disk = new Disk(request.root(), Fidelity.BASIC)) {
            UpdateDb update = new UpdateDb(request, database);
            update.compare(disk, monitor);
            if (request.listOnly()) {
                log.accept(update.events.stream().map(LogEvent::text).toList());
            } else {
                log.accept(update.numbered());
                database.save();
            }
        }
    }

    private List<String> numbered() {
        // Two runs in one second must not share positions, or a time file would hide the second one's events.
        long now = Math.max(Instant.now().getEpochSecond(), database.digests().lastLogTime() + 1);
        Position position = Objects.requireNonNullElse(request.start(), new Position(now, 0));
        List<String> lines = new ArrayList<>();
        for (LogEvent event : events) {
            database.digests().loggedAt(position.time());
            lines.add(event.text(position));
            position = position.next();
        }
        return lines;
    }

    private void compare(Disk disk, Monitor monitor) {
        NavigableMap<TreePath, Found> entries = part.entries(disk, monitor);
        monitor.begin("Comparing", entries.size(), 0);
        for (Found found : entries.values()) {
            compare(found, monitor);
            monitor.advance(1, 0);
        }
        delete(TreePath.ROOT, path -> !entries.containsKey(path) && !disk.hides(path));
    }

    private void compare(Found found, Monitor monitor) {
        TreePath path = found.path();
        Row old = database.rows().get(path);
        Row actual = Row.of(path, old == null ? path : old.serverPath(), found, request.accounts());
        Row row = request.uid() == null ? actual : actual.withUid(request.uid());
        boolean added = old == null || !old.hasTypeOf(row);
        if (added && request.changesOnly()) {
            return;
        }
        Md5 before = old == null ? null : database.digests().of(old);
        Md5 md5 = database.digests().read(found, Side.CLIENT, old, monitor);
        if (added) {
            delete(path, below -> true);
        }
        List<LogEvent> news = added
                ? List.of(new LogEvent(Verb.ADD, row))
                : LogEvent.between(requireNonNull(old), row, before != null && !before.equals(md5));
        if (!news.isEmpty()) {
            events.addAll(news);
            database.put(row);
        }
        database.digests().put(row, md5, Side.CLIENT, found);
    }

    /** Children go before their directory, so that the log can be applied line by line. */
    private void delete(TreePath top, Predicate<TreePath> gone) {
        for (Row row :
                List.copyOf(top.subtreeOf(database.rows()).descendingMap().values())) {
            if (!request.changesOnly() && gone.test(row.path()) && part.covers(row.path())) {
                events.add(new LogEvent(Verb.DELETE, row));
                database.remove(row.path());
            }
        }
    }
}
