package fsvs.workingcopy;

import fsvs.disk.Found;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.MountTable;
import fsvs.posix.Stat;
import fsvs.posix.SystemFailure;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scope;
import fsvs.secrets.Gate;
import fsvs.spool.Encoder;
import fsvs.spool.Ledger;
import fsvs.spool.SealedFile;
import fsvs.spool.Tracked;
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
final class Mounts {
    private static final SealedFile FORMAT = new SealedFile("mounts", 1, "Remove it.");
    /** Stands for a mount of which nothing more is known. */
    private static final String SOMETHING = "?";

    /** Stands for records that were changed under two mounts, and are true of neither. */
    private static final String MIXED = "!";

    private final WorkingCopy copy;
    private final NavigableMap<TreePath, String> current = new TreeMap<>();
    private final @Nullable NavigableMap<TreePath, String> stored;
    private final NavigableMap<TreePath, String> remembered;
    private @Nullable List<TreePath> disturbed;

    Mounts(WorkingCopy copy) {
        this.copy = copy;
        this.stored = FORMAT.read(copy.spool().file("mounts"), in -> {
            NavigableMap<TreePath, String> mounts = new TreeMap<>();
            in.list(from -> Map.entry(from.path(), from.text()))
                    .forEach(one -> mounts.put(one.getKey(), one.getValue()));
            return mounts;
        });
        Map<String, String> table = MountTable.read();
        if (table == null) {
            findByDevice();
        } else {
            table.forEach((point, what) -> {
                TreePath inside = HostPaths.within(copy.root(), point);
                if (inside != null) {
                    current.put(inside, what);
                }
            });
        }
        this.remembered = stored == null ? guessed() : new TreeMap<>(stored);
    }

    private void findByDevice() {
        for (Tracked record : directories()) {
            Stat stat = copy.disk().stat(record.path());
            Stat parent = HostFiles.stat(record.path().under(copy.root()) + "/..");
            if (stat != null && parent != null && stat.device() != parent.device()) {
                current.put(record.path(), SOMETHING);
            }
        }
    }

    private List<Tracked> directories() {
        Ledger ledger = copy.ledger();
        return IntStream.range(0, ledger.size())
                .filter(index -> ledger.kind(index) == Kind.DIRECTORY)
                .mapToObj(ledger::get)
                .toList();
    }

    /** For a spool that has not noted its mounts, the recorded inodes tell. */
    private NavigableMap<TreePath, String> guessed() {
        NavigableMap<TreePath, String> mounts = new TreeMap<>(current);
        for (Tracked record : directories()) {
            if (looksSwapped(copy, record)) {
                mounts.compute(record.path(), (path, now) -> now == null ? SOMETHING : null);
            }
        }
        return mounts;
    }

    /** What a mount hid is another directory, with another inode, and it lacks most of the entries. */
    static boolean looksSwapped(WorkingCopy copy, Tracked directory) {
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

    boolean isMountPoint(TreePath path) {
        return current.containsKey(path);
    }

    boolean anyAtOrBelow(TreePath top) {
        return !top.subtreeOf(current).isEmpty();
    }

    /** In path order. */
    List<TreePath> disturbed() {
        if (disturbed == null) {
            disturbed = shifted().stream().filter(this::differsAtOrBelow).toList();
        }
        return disturbed;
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
    TreePath disturbedAbove(TreePath path) {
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
                if (record.isVersioned() && (found == null || !copy.comparison().hasBaseContent(record, found, true))) {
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
        for (Change change : copy.scan(scope, false).changes().values()) {
            Found found = change.found();
            if (found != null
                    && change.has(Delta.NEW)
                    && scope.covers(change.path())
                    && !(copy.secrecy().gate().verdict(found, found.metadata()) instanceof Gate.Verdict.Hold)) {
                return true;
            }
        }
        return false;
    }

    /** What has happened at a disturbed place. */
    String explanation(TreePath place) {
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

    /** Stores the present state, but for what is disturbed by the records that the copy has now. */
    void remember() {
        disturbed = null;
        NavigableMap<TreePath, String> next = new TreeMap<>(current);
        disturbed().forEach(place -> next.compute(place, (path, now) -> remembered.get(path)));
        store(next);
    }

    /** Stores what is known so far, before the inodes that it may rest on are forgotten. */
    void keep() {
        store(remembered);
    }

    /** For records that have just been made from this very tree. */
    void acceptAll() {
        store(current);
    }

    private void store(NavigableMap<TreePath, String> mounts) {
        if (!mounts.equals(stored)) {
            FORMAT.write(
                    copy.spool().file("mounts"),
                    new Encoder()
                            .list(
                                    mounts.entrySet(),
                                    (out, mount) -> out.path(mount.getKey()).text(mount.getValue())));
        }
    }
}
