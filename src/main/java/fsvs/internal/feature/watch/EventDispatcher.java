package fsvs.internal.feature.watch;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.internal.base.events.FileEvent;
import fsvs.internal.base.events.FileEventQueue;
import fsvs.internal.copy.watcher.ObservedEdit;
import fsvs.internal.copy.watcher.WatcherLink;
import fsvs.internal.settings.CopyLocation;
import fsvs.posix.Errno;
import fsvs.posix.Host;
import fsvs.posix.Stat;
import fsvs.posix.SystemFailure;
import fsvs.spool.Ledger;
import fsvs.tree.Failure;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.time.Instant;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Turns the kernel's events into suspects, sightings and the schedule, for as long as the settings and the mounts stay as they are. */
final class EventDispatcher implements AutoCloseable {
    /** A barrier gives up after so many reads: the queue is filled as fast as it is emptied. */
    private static final int MOST_READS = 2000;

    /** To wake for each event of a busy file system would slow its writers. In this time the queue does not fill. */
    private static final long REST = CommitSchedule.SECOND / 100;

    private final CopyLocation place;
    private final WatchedPaths coverage;
    private final Listener listener;
    private final WriterLookup actors = new WriterLookup();
    private final Consumer<List<FileEvent>> receiver = this::receive;
    private final Consumer<List<FileEvent>> greeter = this::askWriters;
    private CommittablePaths relevance;
    private DirtyRows suspects;
    private @Nullable FileEvent previous;
    private String blindness = "";
    private long restsUntil = System.nanoTime();

    /** Hears of the changes that may need a commit. */
    interface Listener {
        /** @param sighting null if the path may not have been written at all */
        void changed(TreePath path, @Nullable ObservedEdit sighting);

        /** An entry is being renamed; these are the records so far. */
        void leaves(TreePath path, Ledger ledger);

        /** The entry that has just left is here now. */
        void arrives(TreePath path);

        /** An entry without a record has gone again. */
        void vanished(TreePath path);
    }

    /** Watches the whole tree, or fails if the means do not suffice. */
    EventDispatcher(WorkingCopy copy, WatchedPaths.Means means, Set<TreePath> mountPoints, Listener listener) {
        this.place = copy.open().place();
        this.listener = listener;
        this.relevance = CommittablePaths.of(copy);
        this.coverage = new WatchedPaths(means, mountPoints);
        try (Disk disk = place.openDisk()) {
            coverage.renew(TreePath.ROOT, disk, relevance);
        } catch (RuntimeException e) {
            coverage.close();
            throw e;
        }
        this.suspects = new DirtyRows(place, relevance.ledger());
    }

    /** What to wait for. During a {@link #rest}, that leaves out what happens beside the tree. */
    List<FileEventQueue> sources(boolean resting) {
        FileEventQueue doorbell = coverage.doorbell();
        List<FileEventQueue> sources = new ArrayList<>(resting ? List.of() : coverage.notifiers());
        if (doorbell != null) {
            sources.add(doorbell);
        }
        return sources;
    }

    /** The nanoseconds for which events are still left to gather, and the kernel to merge them; 0 for none. */
    long rest() {
        return coverage.doorbell() == null ? 0 : Math.max(0, restsUntil - System.nanoTime());
    }

    /** See {@link WatchedPaths#refusal}. */
    String refusal() {
        return coverage.refusal();
    }

    /** Why changes may have been missed, so that this is of no more use; empty if none has. */
    String blindness() {
        return blindness;
    }

    /** Goes on with other records. */
    void use(Ledger ledger) {
        relevance = new CommittablePaths(ledger, relevance.groups(), relevance.excluded());
        try (Disk disk = place.openDisk()) {
            for (TreePath added : coverage.ignored()) {
                if (relevance.hasRecord(added)) {
                    coverage.renew(added, disk, relevance);
                }
            }
        }
        suspects = new DirtyRows(place, ledger);
    }

    /** A mount may have come and gone again. */
    void suspectAll() {
        suspects.addAll();
    }

    /** Takes in some events. True if they were the last. */
    boolean read() {
        try {
            actors.begin();
            FileEventQueue doorbell = coverage.doorbell();
            if (doorbell != null) {
                doorbell.read(greeter);
            }
            boolean last = true;
            for (FileEventQueue source : coverage.notifiers()) {
                last &= source.read(receiver);
            }
            actors.end();
            restsUntil = System.nanoTime() + (last ? REST : 0);
            return last;
        } catch (Failure e) {
            blindness = e instanceof SystemFailure failure && failure.is(Errno.ENOSPC)
                    ? "The limit of watches is reached."
                    : e.getMessage();
            return true;
        }
    }

    /** The barrier. True if every change that was complete before the call has been taken in. */
    boolean catchUp() {
        for (int reads = 0; reads < MOST_READS && blindness.isEmpty(); reads++) {
            if (read()) {
                return blindness.isEmpty();
            }
        }
        return false;
    }

    /** After {@link #catchUp}; null if it vouches for nothing. */
    @Nullable
    BitSet suspects(String standpoint) {
        return !standpoint.isEmpty() && standpoint.equals(WatcherLink.standpoint(place.root(), suspects.ledger()))
                ? suspects.rows(coverage.unwatched())
                : null;
    }

    private void askWriters(List<FileEvent> events) {
        for (FileEvent event : events) {
            actors.of(event);
        }
    }

    private void receive(List<FileEvent> events) {
        // Before anything slow, since the writers are about to end.
        boolean ours = false;
        for (FileEvent event : events) {
            if (coverage.concerns(event)) {
                actors.of(event);
                ours = true;
            }
            ours |= event.directory().length() == 0;
            blindness = event.isOverflow() ? "The kernel's queue of events has overflowed." : blindness;
        }
        if (ours && blindness.isEmpty()) {
            try (Disk disk = place.openDisk()) {
                for (FileEvent event : events) {
                    take(event, disk);
                }
            }
        } else {
            previous = null;
        }
    }

    private void take(FileEvent event, Disk disk) {
        TreePath directory = coverage.directoryOf(event.directory());
        FileEvent before = previous;
        previous = directory == null ? null : event;
        if (directory != null && event.isDeparture()) {
            blindness = directory.isRoot() ? "The tree has been moved or removed." : blindness;
        } else if (directory != null) {
            TreePath path = event.name().length() == 0 ? directory : directory.child(event.name());
            if (before != null && event.ends(before)) {
                listener.arrives(path);
            }
            if (event.beginsARename()) {
                listener.leaves(path, relevance.ledger());
            }
            takeAt(path, event, disk);
        }
        OptionalLong inode = coverage.inodeOf(event);
        if (inode.isPresent()) {
            takeForEveryName(inode.getAsLong(), event, disk);
        }
        if (coverage.isCluttered(relevance.ledger().size())) {
            blindness = "Many files have come and gone.";
        }
    }

    private void takeAt(TreePath path, FileEvent event, Disk disk) {
        if (event.cameOrWent()) {
            suspects.add(path.parent());
        }
        if (event.cameOrWent() || coverage.isGap(path)) {
            coverage.renew(path, disk, relevance);
        }
        // Whether what lies below a directory can be reached depends on its mode, unless root asks.
        if (event.cameOrWent() || (event.isOfADirectory() && Host.uid() != 0)) {
            suspects.addSubtree(path);
        }
        suspects.add(path);
        if (!relevance.isNeverVersioned(path)) {
            report(path, event, disk);
        }
    }

    private void takeForEveryName(long inode, FileEvent event, Disk disk) {
        List<TreePath> names = suspects.addInode(inode);
        if (!names.isEmpty()) {
            coverage.watchFile(event.file(), inode);
        }
        for (TreePath name : names) {
            Stat stat = statOf(name, disk);
            if (stat != null
                    && stat.inode() == inode
                    && !stat.ctime().equals(stampOf(name).ctime())) {
                report(name, event, disk);
            }
        }
    }

    private Stamp stampOf(TreePath path) {
        return requireNonNull(relevance.ledger().find(path)).stamp();
    }

    private void report(TreePath path, FileEvent event, Disk disk) {
        Stat stat = statOf(path, disk);
        if (stat == null && !relevance.hasRecord(path)) {
            listener.vanished(path);
        } else if (stat == null || !relevance.ignores(disk.found(path, stat), disk)) {
            boolean moved = event.isMove() && event.isOfADirectory();
            Instant time = stat == null || moved ? Instant.now() : stat.ctime();
            listener.changed(path, event.provesAWrite() ? new ObservedEdit(actors.of(event), time, moved) : null);
        }
    }

    /** Null also for a socket, and for what cannot be reached, of which the commit will tell. */
    static @Nullable Stat statOf(TreePath path, Disk disk) {
        try {
            Stat stat = disk.stat(path);
            return stat == null || stat.isSocket() ? null : stat;
        } catch (SystemFailure unreachable) {
            return null;
        }
    }

    @Override
    public void close() {
        coverage.close();
    }
}
