package fsvs.internal.copy.state;

import fsvs.disk.Found;
import fsvs.internal.guard.deletions.DeletionGuard;
import fsvs.internal.guard.deletions.MountFile;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.posix.HostFiles;
import fsvs.posix.MountTable;
import fsvs.posix.Stat;
import fsvs.posix.SystemFailure;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scope;
import fsvs.spool.Ledger;
import fsvs.spool.Spool;
import fsvs.spool.Tracked;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What a working copy tells its {@link DeletionGuard}: the mounts that its spool remembers, and whether a place differs
 * from its records. New mounts are accepted at the next write if nothing differs, as after a commit or revert there.
 */
final class MountPoints {
    /** Stands for records that were changed under two mounts, and are true of neither. */
    private static final String MIXED = "!";

    private final CopyState copy;
    private final NavigableMap<TreePath, String> current;
    private final NavigableMap<TreePath, String> remembered;

    MountPoints(CopyState copy) {
        this.copy = copy;
        this.current = MountTable.within(copy.place().root()).orElseGet(() -> byDevice(copy));
        NavigableMap<TreePath, String> stored =
                MountFile.USUAL.read(fileOf(copy.place().spool()));
        this.remembered = stored == null ? guessed(copy, current) : stored;
    }

    static String fileOf(Spool spool) {
        return spool.file("mounts");
    }

    /** The guard for these records of the copy. */
    DeletionGuard guard(CopyState records) {
        return new DeletionGuard(current, remembered, place -> differsAtOrBelow(records, place));
    }

    private static NavigableMap<TreePath, String> byDevice(CopyState copy) {
        NavigableMap<TreePath, String> current = new TreeMap<>();
        for (Tracked record : directories(copy.ledger())) {
            Stat stat = copy.disk().stat(record.path());
            Stat parent = HostFiles.stat(record.path().under(copy.place().root()) + "/..");
            if (stat != null && parent != null && stat.device() != parent.device()) {
                current.put(record.path(), DeletionGuard.UNKNOWN);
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
                mounts.compute(record.path(), (path, now) -> now == null ? DeletionGuard.UNKNOWN : null);
            }
        }
        return mounts;
    }

    /** Whether a directory looks like what a mount had hidden: it has another inode and lacks most entries. */
    static boolean looksSwapped(CopyState copy, Tracked directory) {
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

    private boolean differsAtOrBelow(CopyState records, TreePath top) {
        try {
            if (!records.record(top).isKnown()) {
                return current.containsKey(top) && wouldBeAdded(records, top);
            }
            for (Tracked record : records.ledger().subtree(top)) {
                Found found = record.isVersioned() ? records.disk().find(record.path()) : null;
                if (record.isVersioned() && (found == null || !records.hasBaseContent(record, found))) {
                    return true;
                }
            }
            return records.record(top).isVersioned() && showsMoreThanRecorded(records, top);
        } catch (SystemFailure | Found.Vanished cannotTell) {
            return true;
        }
    }

    /** Whether a commit of the whole tree would take a path that has no record. */
    private static boolean wouldBeAdded(CopyState copy, TreePath top) {
        for (TreePath path = top; !path.isRoot() && !copy.record(path).isKnown(); path = path.parent()) {
            Found found = copy.disk().find(path);
            if (found == null
                    || copy.urls().excluded().contains(path)
                    || copy.disk().hides(found)
                    || copy.groups().ignores(found, copy.disk())
                    || isHeldBack(copy, found)) {
                return false;
            }
        }
        return true;
    }

    /** Whether a place has new entries, which may have been deleted while hidden. Left-out secrets do not count. */
    private static boolean showsMoreThanRecorded(CopyState copy, TreePath top) {
        Scope scope = Scope.of(List.of(top), Scope.UNLIMITED);
        for (Change change : copy.scan(scope).changes().values()) {
            Found found = change.found();
            if (found != null && change.has(Delta.NEW) && scope.covers(change.path()) && !isHeldBack(copy, found)) {
                return true;
            }
        }
        return false;
    }

    private static boolean isHeldBack(CopyState copy, Found found) {
        return copy.gate().verdict(found, found.metadata()) instanceof SecretsGate.Verdict.Hold;
    }

    /** Marks a changed mount as mixed if records in it are removed: the former mount's return no longer helps. */
    void expect(Ledger next) {
        for (TreePath place : guard(copy).shifted()) {
            if (copy.ledger().subtree(place).stream()
                    .anyMatch(record -> record.isVersioned() && !isVersioned(next.find(record.path())))) {
                remembered.put(place, MIXED);
            }
        }
    }

    private static boolean isVersioned(@Nullable Tracked record) {
        return record != null && record.isVersioned();
    }

    /** Stores the present mounts, but for those that are disturbed by the records that have just been saved. */
    void remember(CopyState saved) {
        NavigableMap<TreePath, String> next = guard(saved).accepted();
        // A new mount that is ignored today still needs a person on the day when it is no longer ignored.
        next.keySet()
                .removeIf(place ->
                        !remembered.containsKey(place) && !saved.record(place).isKnown());
        store(next);
    }

    void keep() {
        store(remembered);
    }

    void acceptAll() {
        store(current);
    }

    private void store(NavigableMap<TreePath, String> mounts) {
        MountFile.USUAL.store(fileOf(copy.place().spool()), mounts);
    }
}
