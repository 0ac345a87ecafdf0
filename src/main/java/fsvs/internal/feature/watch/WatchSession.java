package fsvs.internal.feature.watch;

import fsvs.config.Options;
import fsvs.internal.settings.CopyLocation;
import fsvs.posix.Errno;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.MountTable;
import fsvs.posix.Stat;
import fsvs.posix.SystemFailure;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Context;
import fsvs.workingcopy.WorkingCopy;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** An {@link EventDispatcher} with the facts that it depends on: settings, root, mounts and stored records. */
final class WatchSession implements AutoCloseable {
    private final CopyLocation place;
    private final FileStamps settings;
    private final Stat.Inode top;
    private final Map<TreePath, String> mounts;
    private final EventDispatcher dispatcher;
    private FileStamps records;

    /** Why a poorer way of watching than fanotify is in use; empty if it is not. */
    private String shortcoming = "";

    /** Each fact is noted before it is used, so that a change in between shows as one. */
    WatchSession(Context context, CopyLocation known, EventDispatcher.Listener listener) {
        this.settings = FileStamps.ofSettings(known);
        this.records = FileStamps.of(List.of(known.spool().file("dir")));
        this.top = identityOf(known.root());
        this.mounts = mountsIn(known.root());
        try (WorkingCopy copy = new WorkingCopy(context, known.root())) {
            copy.open().urls().required();
            this.place = copy.open().place();
            this.dispatcher = bestDispatcher(copy, listener);
        }
    }

    private static Stat.Inode identityOf(String path) {
        Stat stat = HostFiles.stat(path);
        return stat == null ? new Stat.Inode(0, 0) : stat.identity();
    }

    private static Map<TreePath, String> mountsIn(String root) {
        Map<TreePath, String> mounts = new HashMap<>();
        MountTable.within(root).ifPresent(mounts::putAll);
        // One disk may have replaced another of the same type.
        mounts.replaceAll((path, source) -> source + " " + identityOf(path.under(root)));
        return mounts;
    }

    private EventDispatcher bestDispatcher(WorkingCopy copy, EventDispatcher.Listener listener) {
        try {
            EventDispatcher best = new EventDispatcher(copy, WatchedPaths.Means.FANOTIFY, mounts.keySet(), listener);
            shortcoming = best.refusal().isEmpty()
                    ? ""
                    : best.refusal()
                            + " That file system gets inotify in place of fanotify, which does not say who made a change.";
            return best;
        } catch (SystemFailure e) {
            shortcoming = "It uses inotify, which does not say who made a change. "
                    + (Host.uid() == 0 ? e.getMessage() : "That takes root.");
        }
        try {
            return new EventDispatcher(copy, WatchedPaths.Means.INOTIFY, mounts.keySet(), listener);
        } catch (SystemFailure e) {
            requireOnlyOutOfWatches(e);
            shortcoming +=
                    "\nfs.inotify.max_user_watches allows no watch for each file, so status and commit go on scanning. Raise it with sysctl.";
        }
        try {
            return new EventDispatcher(copy, WatchedPaths.Means.INOTIFY_ON_DIRECTORIES, mounts.keySet(), listener);
        } catch (SystemFailure e) {
            requireOnlyOutOfWatches(e);
            throw new Failure(
                    "fs.inotify.max_user_watches allows no watch for each directory of \"" + copy.root()
                            + "\". Raise it with sysctl, or ignore more.",
                    e);
        }
    }

    private static void requireOnlyOutOfWatches(SystemFailure e) {
        if (e.is(Errno.EMFILE)) {
            throw new Failure("fs.inotify.max_user_instances allows no further watcher. Raise it with sysctl.", e);
        }
        if (!e.is(Errno.ENOSPC)) {
            throw e;
        }
    }

    EventDispatcher dispatcher() {
        return dispatcher;
    }

    Options options() {
        return place.options();
    }

    String shortcoming() {
        return shortcoming;
    }

    /** Takes note of a mount or unmount anywhere. False if it was in the tree. */
    boolean outlastsMountChange() {
        dispatcher.suspectAll();
        return mounts.equals(mountsIn(place.root()));
    }

    /** False if the settings have changed, or another directory has the root's path. */
    boolean stands() {
        return settings.holds() && top.equals(identityOf(place.root()));
    }

    /** Goes on with the stored records, if those have been replaced. */
    void followRecords(Supplier<Context> contexts) {
        if (!records.holds()) {
            records = FileStamps.of(records.paths());
            try (WorkingCopy copy = new WorkingCopy(contexts.get(), place.root())) {
                dispatcher.use(copy.ledger());
            }
        }
    }

    @Override
    public void close() {
        dispatcher.close();
    }
}
