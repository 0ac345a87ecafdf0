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

/** Passes the kernel's events on to the dirty rows and a listener, while settings and mounts stay the same. */
final class EventDispatcher implements AutoCloseable {
    /** {@link #catchUp} gives up after this many reads: the queue then fills as fast as it is emptied. */
    private static final int MOST_READS = 2000;

    /** To wake for each event of a busy file system would slow its writers. In this time the queue does not fill. */
    private static final long REST = CommitSchedule.SECOND / 100;

    private final CopyLocation place;
    private final WatchedPaths watched;
    private final Listener listener;
    private final WriterLookup writers = new WriterLookup();
    private final Consumer<List<FileEvent>> receiver = this::receive;
    private final Consumer<List<FileEvent>> writerFinder = this::askWriters;
    private CommittablePaths committable;
    private DirtyRows suspects;
    private @Nullable FileEvent previous;
    private String lossOfEvents = "";
    private long restsUntil = System.nanoTime();

    /** Hears of the changes that may need a commit. */
    interface Listener {
        /**
         * @param edit null if the path may not have been written at all
         */
        void changed(TreePath path, @Nullable ObservedEdit edit);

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
        this.committable = CommittablePaths.of(copy);
        this.watched = new WatchedPaths(means, mountPoints);
        try (Disk disk = place.openDisk()) {
            watched.renew(TreePath.ROOT, disk, committable);
        } catch (RuntimeException e) {
            watched.close();
            throw e;
        }
        this.suspects = new DirtyRows(place, committable.ledger());
    }

    /** The queues to wait for. During a {@link #rest}, those that also report changes outside the tree are left out. */
    List<FileEventQueue> sources(boolean resting) {
        FileEventQueue wakeUpQueue = watched.wakeUpQueue();
        List<FileEventQueue> sources = new ArrayList<>(resting ? List.of() : watched.notifiers());
        if (wakeUpQueue != null) {
            sources.add(wakeUpQueue);
        }
        return sources;
    }

    /** The nanoseconds for which events are still left to gather, and the kernel to merge them; 0 for none. */
    long rest() {
        return watched.wakeUpQueue() == null ? 0 : Math.max(0, restsUntil - System.nanoTime());
    }

    /** See {@link WatchedPaths#refusal}. */
    String refusal() {
        return watched.refusal();
    }

    /** Why changes may have been missed, which makes this dispatcher useless; empty if none has been. */
    String lossOfEvents() {
        return lossOfEvents;
    }

    /** Goes on with other records. */
    void use(Ledger ledger) {
        committable = new CommittablePaths(ledger, committable.groups(), committable.excluded());
        try (Disk disk = place.openDisk()) {
            for (TreePath added : watched.ignored()) {
                if (committable.hasRecord(added)) {
                    watched.renew(added, disk, committable);
                }
            }
        }
        suspects = new DirtyRows(place, ledger);
    }

    /** Marks every row dirty, for instance because a mount may have come and gone again. */
    void suspectAll() {
        suspects.addAll();
    }

    /** Reads and handles some events, and returns whether the queues are now empty. */
    boolean read() {
        try {
            writers.begin();
            FileEventQueue wakeUpQueue = watched.wakeUpQueue();
            if (wakeUpQueue != null) {
                wakeUpQueue.read(writerFinder);
            }
            boolean last = true;
            for (FileEventQueue source : watched.notifiers()) {
                last &= source.read(receiver);
            }
            writers.end();
            restsUntil = System.nanoTime() + (last ? REST : 0);
            return last;
        } catch (Failure e) {
            lossOfEvents = e instanceof SystemFailure failure && failure.is(Errno.ENOSPC)
                    ? "The limit of watches is reached."
                    : e.getMessage();
            return true;
        }
    }

    /** Reads the queues to their end. True if every change completed before this call has been handled. */
    boolean catchUp() {
        for (int reads = 0; reads < MOST_READS && lossOfEvents.isEmpty(); reads++) {
            if (read()) {
                return lossOfEvents.isEmpty();
            }
        }
        return false;
    }

    /** The dirty rows, after {@link #catchUp}; null if the caller has to scan everything. */
    @Nullable
    BitSet suspects(String recordsKey) {
        return !recordsKey.isEmpty() && recordsKey.equals(WatcherLink.recordsKey(place.root(), suspects.ledger()))
                ? suspects.rows(watched.unwatched())
                : null;
    }

    private void askWriters(List<FileEvent> events) {
        for (FileEvent event : events) {
            writers.of(event);
        }
    }

    private void receive(List<FileEvent> events) {
        // The writers are looked up before anything slow, since they may be about to end.
        boolean ours = false;
        for (FileEvent event : events) {
            if (watched.concerns(event)) {
                writers.of(event);
                ours = true;
            }
            ours |= event.directory().length() == 0;
            lossOfEvents = event.isOverflow() ? "The kernel's queue of events has overflowed." : lossOfEvents;
        }
        if (ours && lossOfEvents.isEmpty()) {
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
        TreePath directory = watched.directoryOf(event.directory());
        FileEvent before = previous;
        previous = directory == null ? null : event;
        if (directory != null && event.isDeparture()) {
            lossOfEvents = directory.isRoot() ? "The tree has been moved or removed." : lossOfEvents;
        } else if (directory != null) {
            TreePath path = event.name().length() == 0 ? directory : directory.child(event.name());
            if (before != null && event.ends(before)) {
                listener.arrives(path);
            }
            if (event.beginsARename()) {
                listener.leaves(path, committable.ledger());
            }
            takeAt(path, event, disk);
        }
        OptionalLong inode = watched.inodeOf(event);
        if (inode.isPresent()) {
            takeForEveryName(inode.getAsLong(), event, disk);
        }
        if (watched.isCluttered(committable.ledger().size())) {
            lossOfEvents = "Many files have come and gone.";
        }
    }

    private void takeAt(TreePath path, FileEvent event, Disk disk) {
        if (event.cameOrWent()) {
            suspects.add(path.parent());
        }
        if (event.cameOrWent() || watched.isGap(path)) {
            watched.renew(path, disk, committable);
        }
        // Whether what lies below a directory can be reached depends on its mode, unless root asks.
        if (event.cameOrWent() || (event.isOfADirectory() && Host.uid() != 0)) {
            suspects.addSubtree(path);
        }
        suspects.add(path);
        if (!committable.isNeverVersioned(path)) {
            report(path, event, disk);
        }
    }

    private void takeForEveryName(long inode, FileEvent event, Disk disk) {
        List<TreePath> names = suspects.addInode(inode);
        if (!names.isEmpty()) {
            watched.watchFile(event.file(), inode);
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
        return requireNonNull(committable.ledger().find(path)).stamp();
    }

    private void report(TreePath path, FileEvent event, Disk disk) {
        Stat stat = statOf(path, disk);
        if (stat == null && !committable.hasRecord(path)) {
            listener.vanished(path);
        } else if (stat == null || !committable.ignores(disk.found(path, stat), disk)) {
            boolean moved = event.isMove() && event.isOfADirectory();
            Instant time = stat == null || moved ? Instant.now() : stat.ctime();
            listener.changed(path, event.provesAWrite() ? new ObservedEdit(writers.of(event), time, moved) : null);
        }
    }

    /** Null if nothing is there, and also for a socket or an unreachable entry, which the commit will report. */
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
        watched.close();
    }
}
