package fsvs.replica;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.ContentSource;
import fsvs.install.Installer;
import fsvs.install.Keeper;
import fsvs.install.Step;
import fsvs.posix.Stat;
import fsvs.reconcile.Conflict;
import fsvs.reconcile.Decision;
import fsvs.reconcile.Reconciler;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Skipped;
import java.io.InputStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Carries changes from one side of a replica to the other. Both directions ask the decision table with the client as
 * the local side, so they see the same conflicts. The tree is durable before the database learns of it; after a crash
 * between the two, both sides are found equal and adopted.
 */
final class Transfer implements AutoCloseable {
    /** All that a row knows of. The other kinds of metadata are neither compared nor set. */
    static final Fidelity FIDELITY = new Fidelity(false, false, false, false, false, true);

    /** The content of a row that has no MD5 and that neither side still looks like. */
    private static final Md5 LOST = new Md5(0, 0);

    private final Replica replica;
    private final Database database;
    private final Digests.Side from;
    private final List<Replica.Preference> preferences;
    private final Monitor monitor;
    private final Ownership ownership;
    private final Disk source;
    private final Disk target;

    /** By their path in the target. */
    private final NavigableMap<TreePath, Move> moves = new TreeMap<>();

    private final NavigableMap<TreePath, Skipped> skipped = new TreeMap<>();
    private final List<Found> overwritten = new ArrayList<>();

    /**
     * @param path the database's name for the entry
     * @param offered what the database is to say afterwards; null for nothing
     * @param step null if the target stays as it is
     */
    private record Move(
            TreePath path,
            @Nullable Version offered,
            @Nullable Step step) {}

    Transfer(
            Replica replica,
            Database database,
            Digests.Side from,
            List<Replica.Preference> preferences,
            Monitor monitor) {
        this.replica = replica;
        this.database = database;
        this.from = from;
        this.preferences = preferences;
        this.monitor = monitor;
        this.ownership = new Ownership(replica);
        this.source = new Disk(pulls() ? replica.server() : replica.client(), FIDELITY);
        this.target = new Disk(pulls() ? replica.client() : replica.server(), FIDELITY);
    }

    private boolean pulls() {
        return from == Digests.Side.SERVER;
    }

    Disk source() {
        return source;
    }

    /** The version that an entry of the source is, given what should be recorded of it. */
    Version version(Row row, Found found) {
        return new Version(
                row, database.digests().read(found, from, database.rows().get(row.path()), monitor), found);
    }

    void skip(TreePath path, String reason) {
        skipped.put(path, new Skipped(path, reason));
    }

    /** Plans one path; calls come in path order. {@code offered} is the source's version, null if it is deleted there. */
    void offer(TreePath path, TreePath serverPath, @Nullable Version offered) {
        monitor.advance(1, 0);
        Row row = database.rows().get(path);
        TreePath place = pulls() ? path : serverPath;
        Md5 known = row == null ? null : database.digests().of(row);
        if (row != null && known == null && offered != null && offered.row().looksLike(row)) {
            known = offered.md5();
            database.digests().put(row, known, from, offered.found());
        }
        Entry theirs = ownership.entry(offered, pulls() ? null : row);
        if (row == null
                ? offered == null
                : known != null && isUnchanged(new Version(row, known, null), offered, theirs)) {
            return;
        }
        Version present = present(path, serverPath, place, row);
        if (known == null) {
            known = row != null && present != null && present.row().looksLike(row) ? present.md5() : LOST;
        }
        Entry base = ownership.entry(row == null ? null : new Version(row, known, null), row);
        Entry ours = ownership.entry(present, row);
        if (moves.containsKey(place)) {
            skip(path, "another path stands for the same entry of the server");
            return;
        }
        switch (pulls() ? Reconciler.decide(base, ours, theirs) : Reconciler.decide(base, theirs, ours)) {
            case Decision.Agreed(Entry result) -> plan(path, place, offered, present, result);
            case Conflict conflict -> {
                if (conflict(path, place, offered, conflict.reason())) {
                    if (present != null) {
                        overwritten.add(requireNonNull(present.found()));
                    }
                    plan(path, place, offered, present, theirs);
                }
            }
        }
    }

    /** A set-id bit that the server drops must go even where owners take no part. */
    private boolean isUnchanged(Version base, @Nullable Version offered, @Nullable Entry theirs) {
        return offered != null
                && Objects.equals(theirs, ownership.entry(base, base.row()))
                && (!pulls() || offered.row().permissions() == base.row().permissions());
    }

    private @Nullable Version present(TreePath path, TreePath serverPath, TreePath place, @Nullable Row base) {
        Found found = target.find(place);
        return found == null
                ? null
                : new Version(
                        Row.of(path, serverPath, found, replica.accounts()),
                        database.digests()
                                .read(found, pulls() ? Digests.Side.CLIENT : Digests.Side.SERVER, base, monitor),
                        found);
    }

    private Optional<Boolean> sourceWins(TreePath path) {
        return preferences.stream()
                .filter(preference -> preference.top().contains(path))
                .findFirst()
                .map(Replica.Preference::server);
    }

    /** Reports a conflict, or settles it as the user prefers; true if the target is to be overwritten. */
    private boolean conflict(TreePath path, TreePath place, @Nullable Version offered, String reason) {
        Optional<Boolean> sourceWins = sourceWins(path);
        if (sourceWins.isEmpty()) {
            moves.remove(place);
            skip(path, reason);
        } else if (!sourceWins.get()) {
            moves.put(place, new Move(path, offered, null));
        }
        return sourceWins.orElse(false);
    }

    private void plan(
            TreePath path,
            TreePath place,
            @Nullable Version offered,
            @Nullable Version present,
            @Nullable Entry result) {
        Found old = present == null ? null : present.found();
        boolean keeps = result != null
                && present != null
                && result.content()
                        .equals(requireNonNull(ownership.entry(present, null)).content());
        Step step = null;
        if (result == null) {
            step = old == null ? null : new Step.Remove(old);
        } else if (offered != null && keeps) {
            step = adjustment(result, offered, requireNonNull(present));
        } else if (offered != null && offered.found() != null) {
            if (old == null && !hasParent(place, offered, sourceWins(path).orElse(false))) {
                if (conflict(
                        path, place, offered, "its directory is missing on the " + (pulls() ? "client" : "server"))) {
                    skip(path, "something else is in the place of its directory");
                }
                return;
            }
            Found found = offered.found();
            Content content = found.kind() == Kind.FILE ? new Content.File(offered.md5()) : found.content();
            Metadata metadata = ownership.toWrite(
                    result.metadata(), offered.row(), old, found.stat().mtime());
            step = new Step.Put(new Entry(place, content, metadata), old, true);
        }
        moves.put(place, new Move(path, offered, step));
    }

    private @Nullable Step adjustment(Entry result, Version offered, Version present) {
        Found old = requireNonNull(present.found());
        Stat stat = old.stat();
        Instant decided = result.metadata().mtime();
        Instant mtime =
                old.isDirectory() || decided.getEpochSecond() == present.row().mtime() ? stat.mtime() : decided;
        Metadata metadata = ownership.toWrite(result.metadata(), offered.row(), old, mtime);
        return metadata.equals(new Metadata(stat.permissions(), stat.uid(), stat.gid(), stat.mtime()))
                ? null
                : new Step.Adjust(
                        new Entry(old.path(), old.kind() == Kind.FILE ? result.content() : old.content(), metadata),
                        old);
    }

    /** Whether the directory for a new entry is there or will be. One that was never replicated, or may be revived, is planned now. */
    private boolean hasParent(TreePath place, Version child, boolean revive) {
        TreePath path = child.row().path();
        TreePath parent = place.parent();
        Move move = moves.get(parent);
        if (move != null && move.step() != null) {
            return move.step().wanted() != null && move.step().wanted().isDirectory();
        }
        Stat stat = target.stat(parent);
        if (stat != null) {
            return stat.isDirectory();
        }
        Found model = source.find(requireNonNull(child.found()).path().parent());
        if (model == null || path.parent().isRoot() || (database.rows().containsKey(path.parent()) && !revive)) {
            return false;
        }
        TreePath serverParent = child.row().serverPath().parent();
        Version directory = version(
                Row.of(path.parent(), serverParent.isRoot() ? parent : serverParent, model, replica.accounts()), model);
        if (!hasParent(parent, directory, revive)) {
            return false;
        }
        skipped.remove(path.parent());
        plan(path.parent(), parent, directory, null, ownership.entry(directory, null));
        return true;
    }

    /** A directory goes only with all that it holds, so one that holds anything else is a conflict of its own. */
    private void checkDirectories() {
        for (Move move : List.copyOf(moves.descendingMap().values())) {
            Step step = move.step();
            Found old = step == null || step instanceof Step.Adjust ? null : step.expected();
            if (old != null
                    && old.isDirectory()
                    && !target.list(old.path()).stream().map(old.path()::child).allMatch(this::isRemoved)
                    && conflict(move.path(), old.path(), move.offered(), "the directory is not empty")) {
                evict(old.path());
            }
        }
    }

    private boolean isRemoved(TreePath place) {
        Move move = moves.get(place);
        return move != null && move.step() instanceof Step.Remove;
    }

    private void evict(TreePath directory) {
        List<TreePath> own = database.ownPaths(target.root(), source.root());
        target.walk(directory, found -> {
            boolean goes = sourceWins(found.path()).orElse(false) && !own.contains(found.path());
            if (goes && !isRemoved(found.path())) {
                overwritten.add(found);
                moves.put(found.path(), new Move(found.path(), null, new Step.Remove(found)));
            }
            return goes;
        });
    }

    /** Calls the planner, which offers paths, and unless this is a dry run applies the plan and saves the database. */
    Replica.Result run(Runnable planner) {
        Supplier<List<Step>> steps = () -> {
            monitor.begin("Comparing", 0, 0);
            planner.run();
            checkDirectories();
            if (!replica.dryRun()) {
                Keeper.save(target, overwritten, database.savedFolder(), monitor);
            }
            return moves.values().stream()
                    .flatMap(move -> Stream.ofNullable(move.step()))
                    .toList();
        };
        Set<TreePath> done = replica.dryRun()
                ? steps.get().stream().map(Step::path).collect(Collectors.toSet())
                : Installer.applyStandalone(target, monitor, steps, ContentSource.reading(this::open))
                        .done()
                        .keySet();
        List<Replica.Applied> applied = new ArrayList<>();
        moves.forEach((place, move) -> {
            Step step = move.step();
            if (step != null && !done.contains(place)) {
                skip(
                        move.path(),
                        step.expected() != null && step.expected().isDirectory()
                                ? "the directory is not empty"
                                : "changed meanwhile, or cannot be created");
                return;
            }
            if (step != null) {
                applied.add(new Replica.Applied(verb(step), move.path()));
            }
            record(move);
        });
        if (!replica.dryRun()) {
            database.save();
        }
        return new Replica.Result(applied, List.copyOf(skipped.values()));
    }

    private InputStream open(TreePath place) {
        return requireNonNull(requireNonNull(requireNonNull(moves.get(place)).offered())
                        .found())
                .input();
    }

    private static char verb(Step step) {
        return switch (step) {
            case Step.Put _ -> step.expected() == null ? 'a' : 'c';
            case Step.Adjust _ -> 'm';
            case Step.Remove _ -> 'd';
        };
    }

    private void record(Move move) {
        Version offered = move.offered();
        if (offered == null) {
            database.remove(move.path());
        } else {
            database.put(offered.row());
            database.digests().put(offered.row(), offered.md5(), from, offered.found());
        }
    }

    @Override
    public void close() {
        source.close();
        target.close();
    }
}
