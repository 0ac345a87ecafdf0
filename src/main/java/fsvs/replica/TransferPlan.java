package fsvs.replica;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.Step;
import fsvs.internal.sync.interchange.ConflictWinner;
import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.internal.sync.interchange.FreeSpaceCheck;
import fsvs.internal.sync.interchange.InstallObstacle;
import fsvs.internal.sync.interchange.TreeSelection;
import fsvs.internal.sync.replica.text.ReplicaRow;
import fsvs.posix.Accounts;
import fsvs.posix.Stat;
import fsvs.reconcile.Conflict;
import fsvs.reconcile.Decision;
import fsvs.reconcile.Reconciler;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Skipped;
import java.io.InputStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides what a {@link ReplicaTransfer} changes; paths are offered to it in their order. Both directions ask the decision
 * table with the client as the local side, so they see the same conflicts.
 */
final class TransferPlan {
    static final String NOT_EMPTY = "the directory is not empty";

    /** The content of a row that has no MD5 and that neither side still looks like. */
    private static final Md5 LOST = new Md5(0, 0);

    private final Accounts accounts;
    private final Database database;
    private final ReplicaSide from;
    private final Disk source;
    private final Disk target;
    private final FileSystemLimits limits;
    private final List<Replica.Preference> preferences;
    private final Monitor monitor;
    private final ReplicaOwnership ownership;

    /** By their path in the target. */
    private final NavigableMap<TreePath, Move> moves = new TreeMap<>();

    private final NavigableMap<TreePath, Skipped> skipped = new TreeMap<>();
    private final List<Found> overwritten = new ArrayList<>();

    /** What the target's file system has refused, by its path there. */
    private final NavigableMap<TreePath, Move> refused = new TreeMap<>();

    /** The steps that wait until a name in another case is removed. */
    private final NavigableMap<TreePath, Step.Put> waiting = new TreeMap<>();

    /** The way of a transfer: the side that gives, its tree, and the other side's. */
    record Route(ReplicaSide from, Disk source, Disk target) {}

    /**
     * What the source says of one entry.
     *
     * @param path the database's name for the entry
     * @param place its path in the target
     * @param version null if it is deleted
     */
    private record Offer(
            TreePath path, TreePath place, @Nullable ReplicaVersion version) {
        static Offer deletion(TreePath path, TreePath place) {
            return new Offer(path, place, /* version= */ null);
        }
    }

    /**
     * What becomes of one entry.
     *
     * @param path the database's name for the entry
     * @param offered what the database is to say afterwards; null for nothing
     * @param step null if the target stays as it is
     */
    record Move(
            TreePath path,
            @Nullable ReplicaVersion offered,
            @Nullable Step step) {}

    TransferPlan(
            Replica replica, Database database, Route route, List<Replica.Preference> preferences, Monitor monitor) {
        this.accounts = replica.accounts();
        this.database = database;
        this.from = route.from();
        this.source = route.source();
        this.target = route.target();
        this.limits = new FileSystemLimits(target);
        this.preferences = preferences;
        this.monitor = monitor;
        this.ownership = new ReplicaOwnership(replica);
    }

    Collection<Move> moves() {
        return moves.values();
    }

    List<Skipped> skipped() {
        return List.copyOf(skipped.values());
    }

    /** The target's entries that lose a conflict. */
    List<Found> overwritten() {
        return overwritten;
    }

    /** The bytes for a file of the target. */
    InputStream open(TreePath place) {
        Move move = requireNonNull(moves.get(place));
        return requireNonNull(move.offered()).found().input();
    }

    void skip(TreePath path, String reason) {
        skipped.put(path, new Skipped(path, reason));
    }

    /** Reports an entry of the log that is of no use, unless the user keeps the target's version of it anyway. */
    void cannotOffer(TreePath path, String cause) {
        if (winner(path) != ConflictWinner.TAKER) {
            skip(path, cause);
        }
    }

    /** Offers an entry of the source, with what should be recorded of it. */
    void offer(ReplicaRow row, Found found) {
        monitor.advance(1, 0);
        ReplicaVersion offered = version(row, found, from);
        ReplicaRow base = database.rows().get(row.path());
        if (base != null && database.digests().of(base) == null && row.looksLike(base)) {
            database.digests().put(base, offered.md5(), from, found);
        }
        if (base == null || !isUnchanged(offered, base)) {
            decide(new Offer(row.path(), place(row.path(), row.serverPath()), offered), row.serverPath());
        }
    }

    /** Says that the source no longer has an entry. */
    void offerDeletion(TreePath path, TreePath serverPath) {
        monitor.advance(1, 0);
        if (database.rows().containsKey(path)) {
            decide(Offer.deletion(path, place(path, serverPath)), serverPath);
        }
    }

    private boolean pulls() {
        return from == ReplicaSide.SERVER;
    }

    private TreePath place(TreePath path, TreePath serverPath) {
        return pulls() ? path : serverPath;
    }

    private ReplicaVersion version(ReplicaRow row, Found found, ReplicaSide side) {
        return new ReplicaVersion(
                row, database.digests().read(found, side, database.rows().get(row.path()), monitor), found);
    }

    /** Whether the source has nothing new. A set-id bit that the server drops counts even if owners are ignored. */
    private boolean isUnchanged(ReplicaVersion offered, ReplicaRow base) {
        Md5 known = base.isDirectory() ? offered.md5() : database.digests().of(base);
        return known != null
                && base.serverPath().equals(offered.row().serverPath())
                && asOffered(offered).equals(ownership.entry(base, known))
                && (!pulls() || offered.row().permissions() == base.permissions());
    }

    /** The offered entry. The server's owners come from its log, so they count even if they are unknown here. */
    private Entry asOffered(ReplicaVersion offered) {
        return pulls() ? ownership.entry(offered.row(), offered.md5()) : asOnDisk(offered);
    }

    private Entry asOnDisk(ReplicaVersion version) {
        ReplicaRow row = version.row();
        return ownership.entry(row, version.md5(), database.rows().getOrDefault(row.path(), row));
    }

    /** The entry as both sides last agreed on it; null if they never had it. */
    private @Nullable Entry asRecorded(TreePath path, @Nullable ReplicaVersion present) {
        ReplicaRow base = database.rows().get(path);
        if (base == null) {
            return null;
        }
        Md5 guessed = present != null && present.row().looksLike(base) ? present.md5() : LOST;
        return ownership.entry(
                base, Objects.requireNonNullElse(database.digests().of(base), guessed));
    }

    private void decide(Offer offer, TreePath serverPath) {
        if (moves.containsKey(offer.place())) {
            skip(offer.path(), "another path stands for the same entry of the server");
            return;
        }
        Found found = limits.find(offer.place());
        ReplicaVersion present = found == null ? null : present(offer, serverPath, found);
        Entry base = asRecorded(offer.path(), present);
        Entry ours = present == null ? null : asOnDisk(present);
        Entry theirs = offer.version() == null ? null : asOffered(offer.version());
        switch (pulls() ? Reconciler.decide(base, ours, theirs) : Reconciler.decide(base, theirs, ours)) {
            case Decision.Agreed(Entry result) -> reach(offer, present, result);
            case Conflict conflict
            when winner(offer.path()) != ConflictWinner.GIVER -> {
                if (conflict == Conflict.METADATA_LOCALLY_CHANGED && !pulls()) {
                    explainMetadata(
                            requireNonNull(offer.version()).row(),
                            requireNonNull(present).row());
                }
                leave(offer, conflict.reason());
            }
            case Conflict _ -> {
                Optional.ofNullable(found).ifPresent(overwritten::add);
                reach(offer, present, theirs);
            }
        }
    }

    /** Explains a conflict over values that a proto file gave: no event of the server would ever settle it. */
    private void explainMetadata(ReplicaRow client, ReplicaRow server) {
        monitor.note(
                "\"" + OsText.printable(client.path().toString(), "") + "\" is " + access(client)
                        + " on the client and "
                        + access(server) + " on the server, but was replicated as "
                        + access(requireNonNull(database.rows().get(client.path())))
                        + ", perhaps by a proto file. No change to it is sent until the client's is set back, or both sides agree.");
    }

    private static String access(ReplicaRow row) {
        return OsText.printable(Integer.toOctalString(row.permissions()) + " " + row.uid() + ":" + row.gid(), "");
    }

    private ReplicaVersion present(Offer offer, TreePath serverPath, Found found) {
        ReplicaRow offered = offer.version() == null ? null : offer.version().row();
        ReplicaRow recorded = database.rows().get(offer.path());
        ReplicaRow row = ReplicaRow.of(offer.path(), serverPath, found, accounts);
        return version(row.asMeant(found, limits, recorded == null ? offered : recorded), found, from.other());
    }

    private ConflictWinner winner(TreePath path) {
        for (Replica.Preference preference : preferences) {
            if (preference.top().contains(path)) {
                return preference.server() == pulls() ? ConflictWinner.GIVER : ConflictWinner.TAKER;
            }
        }
        return ConflictWinner.NEITHER;
    }

    /** The target stays as it is in a conflict. If the user prefers that, the offer counts as seen; else it is reported. */
    private void leave(Offer offer, String reason) {
        if (winner(offer.path()) == ConflictWinner.TAKER) {
            onlyRecord(offer);
        } else {
            moves.remove(offer.place());
            skip(offer.path(), reason);
        }
    }

    private void onlyRecord(Offer offer) {
        moves.put(offer.place(), new Move(offer.path(), offer.version(), /* step= */ null));
    }

    private void move(Offer offer, Step step) {
        if (step instanceof Step.Put put
                && !limits.admits(put.path(), put.wanted().kind())) {
            refused.put(offer.place(), new Move(offer.path(), offer.version(), put));
            leave(offer, FileSystemLimits.CANNOT_HOLD);
        } else {
            moves.put(offer.place(), new Move(offer.path(), offer.version(), limits.fitted(step)));
        }
    }

    /** Plans the step from what the target has to what was decided. Null stands for no entry. */
    private void reach(Offer offer, @Nullable ReplicaVersion present, @Nullable Entry result) {
        ReplicaVersion offered = offer.version();
        if (result == null && present != null) {
            move(offer, new Step.Remove(present.found()));
        } else if (result == null || offered == null) {
            onlyRecord(offer);
        } else if (present == null) {
            create(offer, offered, result);
        } else if (result.content().equals(asOnDisk(present).content())) {
            adjust(offer, offered, present, result);
        } else {
            Found old = present.found();
            move(offer, Step.put(toWrite(offer.place(), offered, result, old.stat()), old));
        }
    }

    private void create(Offer offer, ReplicaVersion offered, Entry result) {
        ConflictWinner winner = winner(offer.path());
        if (hasParent(offer.place(), offered, winner)) {
            move(offer, Step.create(toWrite(offer.place(), offered, result, /* old= */ null)));
        } else if (winner == ConflictWinner.GIVER) {
            skip(offer.path(), "something else is in the place of its directory");
        } else {
            leave(offer, "its directory is missing on the " + from.other().label());
        }
    }

    private Entry toWrite(TreePath place, ReplicaVersion offered, Entry result, @Nullable Stat old) {
        Found found = offered.found();
        Content content = found.kind() == Kind.FILE ? new Content.File(offered.md5()) : found.content();
        Instant mtime = found.stat().mtime();
        return new Entry(place, content, ownership.toWrite(result.metadata(), offered.row(), old, mtime));
    }

    private void adjust(Offer offer, ReplicaVersion offered, ReplicaVersion present, Entry result) {
        Found old = present.found();
        Instant decided = result.metadata().mtime();
        boolean keepsTime =
                old.isDirectory() || decided.getEpochSecond() == present.row().mtime();
        Instant mtime = keepsTime ? old.stat().mtime() : decided;
        Metadata metadata = ownership.toWrite(result.metadata(), offered.row(), old.stat(), mtime);
        if (metadata.equals(old.stat().basicMetadata())) {
            onlyRecord(offer);
            return;
        }
        Content content = old.kind() == Kind.FILE ? result.content() : old.content();
        move(offer, new Step.Adjust(new Entry(old.path(), content, metadata), old));
    }

    /** Whether the directory for a new entry is there or will be. */
    private boolean hasParent(TreePath place, ReplicaVersion child, ConflictWinner winner) {
        Move move = refused.getOrDefault(place.parent(), moves.get(place.parent()));
        if (move != null && move.step() != null) {
            return move.step().wanted() != null && move.step().wanted().isDirectory();
        }
        Stat stat = target.stat(place.parent());
        return stat == null ? bringsParent(place.parent(), child, winner) : stat.isDirectory();
    }

    /** Plans a missing directory if it was never replicated, or if the user prefers that to its deletion. */
    private boolean bringsParent(TreePath place, ReplicaVersion child, ConflictWinner winner) {
        TreePath path = child.row().path().parent();
        Found model = source.find(child.found().path().parent());
        if (model == null || path.isRoot() || (database.rows().containsKey(path) && winner != ConflictWinner.GIVER)) {
            return false;
        }
        TreePath serverPath = child.row().serverPath().parent();
        ReplicaRow row = ReplicaRow.of(path, serverPath.isRoot() ? place : serverPath, model, accounts);
        ReplicaRow meant =
                row.asMeant(model, new FileSystemLimits(source), database.rows().get(path));
        ReplicaVersion directory = version(meant, model, from);
        if (!hasParent(place, directory, winner)) {
            return false;
        }
        skipped.remove(path);
        create(new Offer(path, place, directory), directory, ownership.entry(directory.row(), directory.md5()));
        return !skipped.containsKey(path);
    }

    /** Completes the plan, once all is offered. */
    void finish() {
        checkDirectories();
        FreeSpaceCheck space = new FreeSpaceCheck(limits, this::sizeAt);
        steps().forEach(space::add);
        space.tooLarge().forEach(place -> drop(place, FreeSpaceCheck.NO_ROOM));
        Set<TreePath> removals =
                steps().filter(Step.Remove.class::isInstance).map(Step::path).collect(Collectors.toSet());
        List<Step.Put> puts = refused.values().stream()
                .map(move -> (Step.Put) requireNonNull(move.step()))
                .toList();
        for (Step.Put put : limits.waitingFor(removals, puts)) {
            Move move = requireNonNull(refused.get(put.path()));
            Step.Put fitted = (Step.Put) limits.fitted(put);
            skipped.remove(move.path());
            moves.put(put.path(), new Move(move.path(), move.offered(), fitted));
            waiting.put(put.path(), fitted);
        }
    }

    private Stream<Step> steps() {
        return moves.values().stream().flatMap(move -> Stream.ofNullable(move.step()));
    }

    private long sizeAt(TreePath place) {
        return requireNonNull(requireNonNull(moves.get(place)).offered())
                .found()
                .stat()
                .size();
    }

    private void drop(TreePath place, String reason) {
        waiting.remove(place);
        skip(requireNonNull(moves.remove(place)).path(), reason);
    }

    List<Step> firstRound() {
        return steps().filter(step -> !waiting.containsKey(step.path())).toList();
    }

    boolean hasSecondRound() {
        return !waiting.isEmpty();
    }

    /** What the removals of the first round have made possible. */
    List<Step> secondRound() {
        FreeSpaceCheck.refusals(target, waiting.values(), this::sizeAt).forEach(this::drop);
        return List.copyOf(waiting.values());
    }

    /** A directory goes only with all that it holds, so one that holds anything else is a conflict of its own. */
    private void checkDirectories() {
        for (Move move : List.copyOf(moves.descendingMap().values())) {
            Step step = move.step();
            if (step == null || !InstallObstacle.removesDirectory(step) || isEmptied(step.path())) {
                continue;
            }
            if (winner(move.path()) == ConflictWinner.GIVER) {
                evict(step.path());
            } else {
                leave(new Offer(move.path(), step.path(), move.offered()), NOT_EMPTY);
            }
        }
    }

    private boolean isEmptied(TreePath directory) {
        return target.list(directory).stream().map(directory::child).allMatch(this::isRemoved);
    }

    private boolean isRemoved(TreePath place) {
        Move move = moves.get(place);
        return move != null && move.step() instanceof Step.Remove;
    }

    private void evict(TreePath directory) {
        TreeSelection evictable = database.withoutOwnFiles(TreeSelection.WHOLE, target.root())
                .withoutHostPaths(target.root(), List.of(source.root()));
        target.walk(directory, found -> {
            boolean goes = winner(found.path()) == ConflictWinner.GIVER && evictable.covers(found.path());
            if (goes && !isRemoved(found.path())) {
                overwritten.add(found);
                move(Offer.deletion(found.path(), found.path()), new Step.Remove(found));
            }
            return goes;
        });
    }

    /** An entry of one side's tree, with what a database would record of it. */
    record ReplicaVersion(ReplicaRow row, Md5 md5, Found found) {}
}
