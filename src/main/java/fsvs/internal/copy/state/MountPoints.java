package fsvs.internal.copy.state;

import fsvs.disk.Found;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.posix.HostFiles;
import fsvs.posix.MountTable;
import fsvs.posix.Stat;
import fsvs.posix.SystemFailure;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scope;
import fsvs.spool.Encoder;
import fsvs.spool.Ledger;
import fsvs.spool.SealedFile;
import fsvs.spool.Spool;
import fsvs.spool.Tracked;
import fsvs.tree.Cached;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The mount points in a tree, now and when its records were last true of them.
 *
 * <p>Where a file system has come or gone, the records may describe other files than those that show. Such a place is
 * <em>disturbed</em> while anything in it is missing, new or has other content: the difference is then no edit.
 * Otherwise the new state is accepted at the next write, as it is once a person has committed or reverted there.
 */
public final class MountPoints {
    private static final SealedFile FORMAT = new SealedFile("mounts", 1, "Remove it.");
    /** Stands for a mount of which nothing more is known. */
    private static final String SOMETHING = "?";

    /** Stands for records that were changed under two mounts, and are true of neither. */
    private static final String MIXED = "!";

    private final CopyState copy;
    private final NavigableMap<TreePath, String> current;
    private final @Nullable NavigableMap<TreePath, String> stored;
    private final NavigableMap<TreePath, String> remembered;
    private final Cached<List<TreePath>> disturbed =
            new Cached<>(() -> shifted().stream().filter(this::differsAtOrBelow).toList());

    private MountPoints(
            CopyState copy,
            NavigableMap<TreePath, String> current,
            @Nullable NavigableMap<TreePath, String> stored,
            NavigableMap<TreePath, String> remembered) {
        this.copy = copy;
        this.current = current;
        this.stored = stored;
        this.remembered = remembered;
    }

    public static MountPoints of(CopyState copy) {
        NavigableMap<TreePath, String> stored = FORMAT.read(fileOf(copy.place().spool()), in -> {
            NavigableMap<TreePath, String> mounts = new TreeMap<>();
            in.list(from -> Map.entry(from.path(), from.text()))
                    .forEach(one -> mounts.put(one.getKey(), one.getValue()));
            return mounts;
        });
        NavigableMap<TreePath, String> current =
                MountTable.within(copy.place().root()).orElseGet(() -> byDevice(copy));
        return new MountPoints(copy, current, stored, stored == null ? guessed(copy, current) : new TreeMap<>(stored));
    }

    static String fileOf(Spool spool) {
        return spool.file("mounts");
    }

    private static NavigableMap<TreePath, String> byDevice(CopyState copy) {
        NavigableMap<TreePath, String> current = new TreeMap<>();
        for (Tracked record : directories(copy.ledger())) {
            Stat stat = copy.disk().stat(record.path());
            Stat parent = HostFiles.stat(record.path().under(copy.place().root()) + "/..");
            if (stat != null && parent != null && stat.device() != parent.device()) {
                current.put(record.path(), SOMETHING);
            }
        }
        return current;
    }

    private static List<Tracked> directories(Ledger ledger) {
        return IntStream.range(0, ledger.size())
                .filter(index -> ledger.kind(index) == Kind.DIRECTORY)
                .mapToObj(ledger::get)
                .toList();
    }

    /** For a spool that has not noted its mounts, the recorded inodes tell. */
    private static NavigableMap<TreePath, String> guessed(CopyState copy, NavigableMap<TreePath, String> current) {
        NavigableMap<TreePath, String> mounts = new TreeMap<>(current);
        for (Tracked record : directories(copy.ledger())) {
            if (looksSwapped(copy, record)) {
                mounts.compute(record.path(), (path, now) -> now == null ? SOMETHING : null);
            }
        }
        return mounts;
    }

    /** What a mount hid is another directory, with another inode, and it lacks most of the entries. */
    public static boolean looksSwapped(CopyState copy, Tracked directory) {
        try {
            Stat stat = copy.disk().stat(directory.path());
            if (stat == null
                    || !stat.isDirectory()
                    || stat.inode() == directory.stamp().inode()) {
                return false;
            }
            Ledger ledger = copy.ledger();
            int index = ledger.indexOf(directory.path());
            int balance = 0;
            for (int child = index + 1; child < ledger.end(index); child = ledger.end(child)) {
                if (ledger.isVersioned(child)) {
                    balance += copy.disk().stat(directory.path().child(ledger.name(child))) == null ? 1 : -1;
                }
            }
            return balance > 0;
        } catch (SystemFailure reportedByTheScan) {
            return false;
        }
    }

    public boolean isMountPoint(TreePath path) {
        return current.containsKey(path);
    }

    public boolean anyAtOrBelow(TreePath top) {
        return !top.subtreeOf(current).isEmpty();
    }

    /** In path order. */
    public List<TreePath> disturbed() {
        return disturbed.get();
    }

    /** The disturbed places that a commit by hand would settle. It passes over a view of the kernel, as any commit does. */
    public List<TreePath> awaitingAPerson() {
        return disturbed().stream().filter(place -> !copy.disk().hides(place)).toList();
    }

    private List<TreePath> shifted() {
        return Stream.concat(current.keySet().stream(), remembered.keySet().stream())
                .distinct()
                .sorted()
                .filter(this::hasShifted)
                .toList();
    }

    /** The outermost disturbed place that holds a path; null if none does. */
    @Nullable
    public TreePath disturbedAbove(TreePath path) {
        for (TreePath place : disturbed()) {
            if (place.contains(path)) {
                return place;
            }
        }
        return null;
    }

    /** A whole tree may well become a mount, or another one: by a boot, or in a container. Only its going counts. */
    private boolean hasShifted(TreePath path) {
        String before = remembered.get(path);
        String now = current.get(path);
        if (before == null || now == null) {
            return now == null || !path.isRoot();
        }
        return !path.isRoot() && !before.equals(now) && !before.equals(SOMETHING) && !now.equals(SOMETHING);
    }

    private boolean differsAtOrBelow(TreePath top) {
        try {
            for (Tracked record : copy.ledger().subtree(top)) {
                Found found = record.isVersioned() ? copy.disk().find(record.path()) : null;
                if (record.isVersioned() && (found == null || !copy.hasBaseContent(record, found))) {
                    return true;
                }
            }
            return copy.record(top).isVersioned() && showsMoreThanRecorded(top);
        } catch (SystemFailure | Found.Vanished cannotTell) {
            return true;
        }
    }

    /** A new entry may be one that was deleted while it was hidden. A secret that stays home is always new. */
    private boolean showsMoreThanRecorded(TreePath top) {
        Scope scope = Scope.of(List.of(top), Scope.UNLIMITED);
        for (Change change : copy.scan(scope).changes().values()) {
            Found found = change.found();
            if (found != null
                    && change.has(Delta.NEW)
                    && scope.covers(change.path())
                    && !(copy.gate().verdict(found, found.metadata()) instanceof SecretsGate.Verdict.Hold)) {
                return true;
            }
        }
        return false;
    }

    /** What has happened at a disturbed place. */
    public String explanation(TreePath place) {
        if (!current.containsKey(place)) {
            return "looks like a file system that is no longer mounted";
        }
        return remembered.containsKey(place)
                ? "has another file system mounted than before"
                : "has had a file system mounted over it";
    }

    /** Once records go in a shifted place, the return of the former mount no longer puts things right. */
    void expect(Ledger next) {
        for (TreePath place : shifted()) {
            if (copy.ledger().subtree(place).stream()
                    .anyMatch(record -> record.isVersioned() && !isVersioned(next.find(record.path())))) {
                remembered.put(place, MIXED);
            }
        }
    }

    private static boolean isVersioned(@Nullable Tracked record) {
        return record != null && record.isVersioned();
    }

    /** Stores the present state, but for what is disturbed by the records that have just been saved. */
    void remember(CopyState saved) {
        NavigableMap<TreePath, String> next = new TreeMap<>(current);
        new MountPoints(saved, current, stored, remembered)
                .disturbed()
                .forEach(place -> next.compute(place, (path, now) -> remembered.get(path)));
        store(next);
    }

    void keep() {
        store(remembered);
    }

    void acceptAll() {
        store(current);
    }

    private void store(NavigableMap<TreePath, String> mounts) {
        if (!mounts.equals(stored)) {
            FORMAT.write(
                    fileOf(copy.place().spool()),
                    new Encoder()
                            .list(
                                    mounts.entrySet(),
                                    (out, mount) -> out.path(mount.getKey()).text(mount.getValue())));
        }
    }
}
