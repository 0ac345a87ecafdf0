package fsvs.disk;

import fsvs.posix.Directory;
import fsvs.posix.Handle;
import fsvs.posix.Host;
import fsvs.posix.OpenFile;
import fsvs.posix.Stat;
import fsvs.posix.TemporaryNames;
import fsvs.tree.Bytes;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One tree on disk. It keeps the directories of the last path open, so it is fastest in path order; it is not thread-safe.
 * It never enters a view of the kernel, such as proc, that is mounted in the tree.
 */
public final class Disk implements AutoCloseable {
    private final String root;
    private final Fidelity fidelity;
    private final Instant opened = Host.fileClock();
    private final List<TreePath> paths = new ArrayList<>(List.of(TreePath.ROOT));
    private final List<Directory> directories = new ArrayList<>();
    private final LinkGroups links = new LinkGroups(this);
    /** By device, whether it is a view of the kernel. */
    private final Map<Long, Boolean> kernelViews = new HashMap<>();

    public Disk(String root, Fidelity fidelity) {
        this(root, fidelity, Directory.open(root));
    }

    private Disk(String root, Fidelity fidelity, Directory top) {
        this.root = root;
        this.fidelity = fidelity;
        directories.add(top);
        // The root is never hidden: a user who names /proc itself wants it read.
        kernelViews.put(top.stat().device(), false);
    }

    /** The same tree, for another thread. It knows no hard links. */
    public Disk duplicate() {
        return new Disk(root, fidelity, directories.getFirst().reopen());
    }

    public String root() {
        return root;
    }

    public Fidelity fidelity() {
        return fidelity;
    }

    public LinkGroups links() {
        return links;
    }

    /** The open directory at a path, valid until the next call; null if it, or a parent, is missing, no directory or {@link #hides hidden}. */
    public @Nullable Directory directory(TreePath path) {
        while (!paths.getLast().contains(path)) {
            closeLast();
        }
        if (!paths.getLast().equals(path)) {
            for (Bytes name : paths.getLast().relativize(path).names()) {
                Directory next = directories.getLast().openDirectory(name);
                if (next == null) {
                    return null;
                }
                if (isKernelView(next)) {
                    next.close();
                    return null;
                }
                paths.add(paths.getLast().child(name));
                directories.add(next);
            }
        }
        return directories.getLast();
    }

    private boolean isKernelView(Directory directory) {
        Stat stat = directory.stat();
        return mayBeKernelView(stat)
                && kernelViews.computeIfAbsent(
                        stat.device(), device -> directory.fileSystem().isKernelView());
    }

    private boolean mayBeKernelView(Stat stat) {
        return stat.deviceMajor() == 0 && stat.isDirectory() && kernelViews.getOrDefault(stat.device(), true);
    }

    /** Whether a view of the kernel is mounted on a path or above it. What the tree itself holds there is unknown, not gone. */
    public boolean hides(TreePath path) {
        if (directory(path) != null) {
            return false;
        }
        Bytes name = paths.getLast().relativize(path).names().getFirst();
        try (Directory barrier = directories.getLast().openDirectory(name)) {
            return barrier != null && isKernelView(barrier);
        }
    }

    /** As {@link #hides(TreePath)}; for most entries it takes no system call. */
    public boolean hides(Found found) {
        return mayBeKernelView(found.stat()) && hides(found.path());
    }

    /** Closes the open directories, so that the next path is resolved afresh from the root. */
    public void forget() {
        while (paths.size() > 1) {
            closeLast();
        }
    }

    private void closeLast() {
        paths.removeLast();
        directories.removeLast().close();
    }

    /** Null if nothing is at the path. */
    public @Nullable Stat stat(TreePath path) {
        Directory parent = directory(path.parent());
        return parent == null ? null : path.isRoot() ? parent.stat() : parent.stat(path.name());
    }

    /** Null if nothing but perhaps a socket is at the path. */
    public @Nullable Found find(TreePath path) {
        Stat stat = stat(path);
        return stat == null || stat.kind() == null ? null : found(path, stat);
    }

    /** An entry as an earlier {@link #find} of this disk saw it, with nothing read yet. */
    public Found found(TreePath path, Stat stat) {
        return new Found(this, path, stat, stat.stamp(opened));
    }

    /** The names in a directory, sorted, without files that are still being written; none if it is gone. */
    public List<Bytes> list(TreePath path) {
        Directory directory = directory(path);
        List<Bytes> names = directory == null ? new ArrayList<>() : directory.list();
        names.removeIf(TemporaryNames::matches);
        return names;
    }

    /** Visits what lies below a directory in path order, and enters each directory for which the visitor returns true. */
    public void walk(TreePath directory, Predicate<Found> visitor) {
        for (Bytes name : list(directory)) {
            Found found = find(directory.child(name));
            if (found != null && visitor.test(found) && found.isDirectory()) {
                walk(found.path(), visitor);
            }
        }
    }

    /** Opens an entry for its metadata; null unless it is of that kind. */
    public @Nullable Handle open(TreePath path, Kind kind) {
        Directory parent = directory(path.parent());
        Handle handle = parent == null ? null : parent.openEntry(path.isRoot() ? Bytes.of(".") : path.name(), kind);
        return ofKind(handle, kind);
    }

    /** Opens a file for reading; null unless a regular file is there. */
    public @Nullable OpenFile openFile(TreePath path) {
        Directory parent = directory(path.parent());
        return ofKind(parent == null ? null : parent.openFile(path.name()), Kind.FILE);
    }

    private static <T extends Handle> @Nullable T ofKind(@Nullable T handle, Kind kind) {
        if (handle != null && handle.stat().kind() != kind) {
            handle.close();
            return null;
        }
        return handle;
    }

    /** What is at an open descriptor now, with all its metadata read from that descriptor. */
    public Found examine(TreePath path, Handle handle) {
        Stat stat = handle.stat();
        return new Found(this, path, stat, stat.stamp(opened)).readMetadata(handle);
    }

    @Override
    public void close() {
        while (!paths.isEmpty()) {
            closeLast();
        }
    }
}
