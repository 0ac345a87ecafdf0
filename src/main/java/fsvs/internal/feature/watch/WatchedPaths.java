package fsvs.internal.feature.watch;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.base.events.FileEvent;
import fsvs.internal.base.events.FileEventQueue;
import fsvs.internal.copy.watcher.ObservedEdits;
import fsvs.posix.Directory;
import fsvs.posix.Errno;
import fsvs.posix.Stat;
import fsvs.posix.SystemFailure;
import fsvs.tree.Bytes;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Which parts of a tree the kernel reports on, and the paths that its keys stand for.
 *
 * <p>A key's path is wrong, or a directory is unwatched, only while an event for it or a directory above it is still in
 * the queue. That event makes the place be {@linkplain #renew looked at anew}, whatever it says.
 */
final class WatchedPaths implements AutoCloseable {
    /** The ways of watching, from the best to the poorest. */
    enum Means {
        /** Uses inotify for the file systems that fanotify refuses. */
        FANOTIFY,
        /** A watch on every file too, since a directory's does not report what is done through a hard link elsewhere. */
        INOTIFY,
        INOTIFY_ON_DIRECTORIES
    }

    private final Means means;
    private final List<FileEventQueue> notifiers = new ArrayList<>();
    private final Set<TreePath> mountPoints;
    private final Map<Bytes, TreePath> directories = new HashMap<>();
    private final NavigableMap<TreePath, Bytes> keys = new TreeMap<>();
    private final Map<Bytes, Long> inodes = new HashMap<>();

    /** The paths that are not watched: true for an ignored directory, false for one that can change unreported. */
    private final NavigableMap<TreePath, Boolean> gaps = new TreeMap<>();

    /**
     * A marked file system reports what happens anywhere on it, so its queue is read in batches. This second queue
     * reports only the tree, and wakes the watcher in time to look up the writer. Nothing else depends on it.
     */
    private final @Nullable FileEventQueue wakeUpQueue;

    private String refusal = "";

    WatchedPaths(Means means, Set<TreePath> mountPoints) {
        this.means = means;
        this.mountPoints = mountPoints;
        notifiers.add(means == Means.FANOTIFY ? FileEventQueue.fanotify() : FileEventQueue.inotify());
        try {
            wakeUpQueue = means == Means.FANOTIFY ? FileEventQueue.fanotifyOnDirectories() : null;
        } catch (SystemFailure e) {
            notifiers.getFirst().close();
            throw e;
        }
    }

    @Nullable
    FileEventQueue wakeUpQueue() {
        return wakeUpQueue;
    }

    /** The event queues, the best first. */
    List<FileEventQueue> notifiers() {
        return List.copyOf(notifiers);
    }

    private Bytes watch(Function<FileEventQueue, Bytes> request) {
        try {
            return request.apply(notifiers.getFirst());
        } catch (SystemFailure e) {
            if (means != Means.FANOTIFY || !e.is(Errno.EXDEV, Errno.ENODEV, Errno.EOPNOTSUPP, Errno.EINVAL)) {
                throw e;
            }
            if (notifiers.size() == 1) {
                refusal = e.getMessage();
                notifiers.add(FileEventQueue.inotify());
            }
            return request.apply(notifiers.getLast());
        }
    }

    /** The first place that fanotify has refused, and why; empty if there is none. */
    String refusal() {
        return refusal;
    }

    @Nullable
    TreePath directoryOf(Bytes key) {
        return directories.get(key);
    }

    /** Whether an event is of a directory or file that is watched. */
    boolean concerns(FileEvent event) {
        return directories.containsKey(event.directory()) || inodes.containsKey(event.file());
    }

    /** The inode of an event's file, if that is watched or, for all that the event says, may lie in the tree. */
    OptionalLong inodeOf(FileEvent event) {
        Long known = inodes.get(event.file());
        if (known != null) {
            return OptionalLong.of(known);
        }
        return event.directory().length() == 0 && event.file().length() > 0
                ? notifiers.getFirst().inodeOf(event.file())
                : OptionalLong.empty();
    }

    /** An event has shown that a file of the tree may have another name now. */
    void watchFile(Bytes key, long inode) {
        inodes.put(key, inode);
    }

    /** Whether keys of files that are long gone may make up most of those that are kept. */
    boolean isCluttered(int entries) {
        return inodes.size() > ObservedEdits.LIMIT + 2L * entries;
    }

    Set<TreePath> unwatched() {
        return means == Means.INOTIFY_ON_DIRECTORIES ? Set.of(TreePath.ROOT) : gaps(false);
    }

    Set<TreePath> ignored() {
        return gaps(true);
    }

    private Set<TreePath> gaps(boolean ignored) {
        Set<TreePath> paths = new HashSet<>();
        gaps.forEach((path, isIgnored) -> {
            if (isIgnored == ignored) {
                paths.add(path);
            }
        });
        return paths;
    }

    /** Whether a path is not watched, perhaps because of a mode that it no longer has. */
    boolean isGap(TreePath path) {
        return gaps.containsKey(path);
    }

    /** Forgets what was at a path, and watches what is there now. It fails only if the means do not suffice. */
    void renew(TreePath path, Disk disk, CommittablePaths committable) {
        NavigableMap<TreePath, Bytes> former = path.subtreeOf(keys);
        for (Bytes key : former.values()) {
            directories.remove(key);
            notifiers.getLast().forget(key);
        }
        former.clear();
        path.subtreeOf(gaps).clear();
        disk.forget();
        visit(path, disk, committable);
    }

    private void visit(TreePath path, Disk disk, CommittablePaths committable) {
        try {
            Found found = committable.isNeverVersioned(path) ? null : disk.find(path);
            if (found != null && !found.isDirectory()) {
                watchFile(found, disk);
            } else if (found != null && committable.ignores(found, disk)) {
                gaps.put(path, true);
            } else if (found != null) {
                enter(path, disk, committable);
            }
        } catch (SystemFailure e) {
            if (path.isRoot() || e.is(Errno.ENOSPC, Errno.EMFILE)) {
                throw e;
            }
            // If the entry has gone meanwhile, an event for that is in the queue.
            gaps.put(path, false);
        }
    }

    private void watchFile(Found found, Disk disk) {
        Stat stat = found.stat();
        Directory parent = disk.directory(found.path().parent());
        boolean mounted = mountPoints.contains(found.path());
        if (mounted || (found.kind() != Kind.FILE && found.kind() != Kind.SYMLINK)) {
            gaps.put(found.path(), false);
        }
        if (parent != null
                && means != Means.INOTIFY_ON_DIRECTORIES
                && (mounted || stat.links() > 1 || !notifiers.getFirst().seesNewLinks(stat.device()))) {
            inodes.put(watch(notifier -> notifier.watch(parent, found.path().name())), stat.inode());
        }
    }

    /** The watch comes before the listing, so that no entry falls between them. */
    private void enter(TreePath path, Disk disk, CommittablePaths committable) {
        Directory directory = disk.directory(path);
        if (directory == null || !directory.fileSystem().isLocal()) {
            gaps.put(path, false);
        }
        if (directory == null) {
            return;
        }
        Stat.Inode identity = directory.stat().identity();
        Bytes key = watch(notifier -> notifier.watch(directory));
        addToWakeUpQueue(directory);
        TreePath former = directories.put(key, path);
        keys.put(path, key);
        if (former != null) {
            keys.remove(former);
            Stat there = disk.stat(former);
            if (there != null && there.identity().equals(identity)) {
                // It is mounted twice, and events can name only one of the places.
                gaps.put(former, false);
                gaps.put(path, false);
            }
        }
        for (Bytes name : disk.list(path)) {
            visit(path.child(name), disk, committable);
        }
    }

    private void addToWakeUpQueue(Directory directory) {
        try {
            if (wakeUpQueue != null) {
                wakeUpQueue.watch(directory);
            }
        } catch (SystemFailure refused) {
            // Changes there are read a moment later.
        }
    }

    @Override
    public void close() {
        notifiers.forEach(FileEventQueue::close);
        if (wakeUpQueue != null) {
            wakeUpQueue.close();
        }
    }
}
