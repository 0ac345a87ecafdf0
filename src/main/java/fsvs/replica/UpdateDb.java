package fsvs.replica;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.internal.sync.interchange.OpenMode;
import fsvs.internal.sync.interchange.TreeSelection;
import fsvs.internal.sync.replica.proto.ProtoFile;
import fsvs.internal.sync.replica.text.ReplicaRow;
import fsvs.posix.Accounts;
import fsvs.tree.Failure;
import fsvs.tree.Fidelity;
import fsvs.tree.MassDeletionPolicy;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Skipped;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Scans a tree for what its database does not know, and logs that. */
public final class UpdateDb {
    private final Request request;
    private final Database database;
    private final TreeSelection part;
    private final ReplicaDeletions deletions;
    private final List<Skipped> skipped = new ArrayList<>();
    private final Extent extent;
    private final Optional<ProtoFile> proto;
    private final List<ReplicaLogEvent> events = new ArrayList<>();
    private final Map<TreePath, Found> fresh = new HashMap<>();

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

    /**
     * What of the tree is scanned. What lies outside is not taken for deleted.
     *
     * @param protoFile null for everything, under its own name
     * @param tops by the clients' paths; none for the whole tree
     */
    public record Extent(@Nullable String protoFile, List<TreePath> tops) {
        public static final Extent WHOLE = new Extent(/* protoFile= */ null, List.of());
    }

    private UpdateDb(
            Request request,
            Extent extent,
            Optional<ProtoFile> proto,
            Database database,
            Disk disk,
            MassDeletionPolicy mass) {
        this.request = request;
        this.extent = extent;
        this.proto = proto;
        this.database = database;
        TreeSelection asked = database.withoutOwnFiles(
                TreeSelection.below(extent.tops()).without(request.excluded()), request.root());
        // A list passes nothing on.
        this.deletions = new ReplicaDeletions(
                database, disk, asked, request.listOnly() ? MassDeletionPolicy.ALLOWED : mass, this::placeOf);
        this.part = deletions.withoutDisturbed(asked, (place, reason) -> skipped.add(new Skipped(place, reason)));
    }

    /**
     * Scans the whole tree.
     *
     * @deprecated The longer form of this method takes its place.
     */
    @Deprecated
    public static void run(Request request, Consumer<List<String>> log, Monitor monitor) {
        run(request, Extent.WHOLE, log, monitor);
    }

    /** For a tree that has lost most of its files, it fails once all but the deletions is logged. */
    public static void run(Request request, Extent extent, Consumer<List<String>> log, Monitor monitor) {
        List<Skipped> skipped = run(request, extent, MassDeletionPolicy.REFUSED, log, monitor);
        if (!skipped.isEmpty()) {
            Skipped first = skipped.getFirst();
            throw new Failure((first.path().isRoot() ? "" : "\"" + first.path() + "\" ") + first.reason() + ".");
        }
    }

    /**
     * Returns what was not logged.
     *
     * @param log takes all lines and returns once they are written: an event may be logged twice, but is never lost
     */
    public static List<Skipped> run(
            Request request, Extent extent, MassDeletionPolicy mass, Consumer<List<String>> log, Monitor monitor) {
        Optional<ProtoFile> proto =
                Optional.ofNullable(extent.protoFile()).map(file -> ProtoFile.read(file, request.root()));
        try (Database database = Database.open(request.database(), OpenMode.forRun(request.listOnly()), monitor);
                Disk disk = new Disk(request.root(), Fidelity.BASIC)) {
            UpdateDb update = new UpdateDb(request, extent, proto, database, disk, mass);
            update.compare(disk, monitor);
            if (request.listOnly()) {
                log.accept(update.events.stream().map(ReplicaLogEvent::text).toList());
            } else {
                log.accept(update.numbered());
                database.save();
                update.deletions.remember();
            }
            return update.skipped;
        }
    }

    private List<String> numbered() {
        // Two runs in one second must not share positions, or a time file would hide the second one's events.
        long now = Math.max(Instant.now().getEpochSecond(), database.digests().lastLogTime() + 1);
        Position position = Objects.requireNonNullElse(request.start(), new Position(now, 0));
        List<String> lines = new ArrayList<>();
        for (ReplicaLogEvent event : events) {
            database.digests().loggedAt(position.time());
            lines.add(event.text(position));
            position = position.next();
        }
        return lines;
    }

    private void compare(Disk disk, Monitor monitor) {
        NavigableMap<TreePath, ProtoFile.Pick> entries = entries(disk, monitor);
        for (TreePath top : extent.tops()) {
            if (!top.isRoot()
                    && !entries.containsKey(top)
                    && top.subtreeOf(database.rows()).isEmpty()
                    && !part.excludes(top)) {
                throw new Failure("\"" + top + "\" is neither in the " + (proto.isPresent() ? "proto" : "tree")
                        + " nor in the database.");
            }
        }
        FileSystemLimits limits = new FileSystemLimits(disk);
        monitor.begin("Comparing", entries.size(), 0);
        for (ProtoFile.Pick pick : entries.values()) {
            compare(pick, limits, monitor);
            monitor.advance(1, 0);
        }
        List<ReplicaRow> gone =
                deletable(TreePath.ROOT, row -> !entries.containsKey(row.path()) && wouldBeSeen(row, disk, limits));
        deletions
                .objection(gone, fresh)
                .ifPresentOrElse(
                        reason -> skipped.add(new Skipped(TreePath.ROOT, reason)), () -> gone.forEach(this::delete));
    }

    private TreePath placeOf(ReplicaRow row) {
        return proto.isPresent() ? row.serverPath() : row.path();
    }

    /** The server path to record. Only a client's database, which is never logged, keeps one from outside the tree. */
    private TreePath serverPath(Found found, @Nullable ReplicaRow old, FileSystemLimits limits) {
        return old != null
                        && proto.isEmpty()
                        && !old.serverPath().equals(found.path())
                        && database.digests().lastLogTime() == 0
                        && limits.find(old.serverPath()) == null
                ? old.serverPath()
                : found.path();
    }

    private NavigableMap<TreePath, ProtoFile.Pick> entries(Disk disk, Monitor monitor) {
        if (proto.isPresent()) {
            // An exclusion holds for what lies there on the server too, under whatever name.
            return proto.get().entries(disk, part, part::excludes, monitor);
        }
        NavigableMap<TreePath, ProtoFile.Pick> entries = new TreeMap<>();
        part.entries(disk, monitor).forEach((path, found) -> entries.put(path, ProtoFile.Pick.of(found)));
        return entries;
    }

    private boolean wouldBeSeen(ReplicaRow row, Disk disk, FileSystemLimits limits) {
        TreePath place = placeOf(row);
        return proto.map(one -> one.takes(row.path(), row.isDirectory())).orElse(true)
                && !part.excludes(place)
                && !disk.hides(place)
                && row.fits(place, limits);
    }

    private void compare(ProtoFile.Pick pick, FileSystemLimits limits, Monitor monitor) {
        TreePath path = pick.path();
        Found found = pick.found();
        ReplicaRow old = database.rows().get(path);
        TreePath serverPath = serverPath(found, old, limits);
        ReplicaRow actual = pick.describe(
                ReplicaRow.of(path, serverPath, found, request.accounts()).asMeant(found, limits, old));
        ReplicaRow row = request.uid() == null ? actual : actual.withUid(request.uid());
        boolean added = old == null || !old.hasTypeOf(row);
        if (added && request.changesOnly()) {
            return;
        }
        Md5 before = old == null ? null : database.digests().of(old);
        Md5 md5 = database.digests().read(found, ReplicaSide.CLIENT, old, monitor);
        if (added) {
            deletable(path, below -> true).forEach(this::delete);
            fresh.put(path, found);
        }
        List<ReplicaLogEvent> news = added
                ? List.of(new ReplicaLogEvent(ReplicaLogVerb.ADD, row))
                : ReplicaLogEvent.between(requireNonNull(old), row, before != null && !before.equals(md5));
        if (!news.isEmpty()) {
            events.addAll(news);
            database.put(row);
        }
        database.digests().put(row, md5, ReplicaSide.CLIENT, found);
    }

    /** Children go before their directory, so that the log can be applied line by line. */
    private List<ReplicaRow> deletable(TreePath top, Predicate<ReplicaRow> gone) {
        return top.subtreeOf(database.rows()).descendingMap().values().stream()
                .filter(row -> !request.changesOnly() && part.covers(row.path()) && gone.test(row))
                .toList();
    }

    private void delete(ReplicaRow row) {
        events.add(new ReplicaLogEvent(ReplicaLogVerb.DELETE, row));
        database.remove(row.path());
    }
}
