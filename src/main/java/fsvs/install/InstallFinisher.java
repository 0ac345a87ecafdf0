package fsvs.install;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.posix.Directory;
import fsvs.posix.Handle;
import fsvs.posix.Host;
import fsvs.posix.Stat;
import fsvs.posix.Temporary;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.util.HashSet;
import java.util.Set;
import java.util.function.BiPredicate;

/**
 * The last stage of every installation, whole or interrupted: directories get their metadata, children first. After an
 * interruption it also clears temporary files and finds out from the tree which steps took effect.
 */
final class InstallFinisher {
    private final InstallContext context;
    private final Disk disk;

    InstallFinisher(InstallContext context) {
        this.context = context;
        this.disk = context.disk();
    }

    /** Settles the entries of an installation that stopped at an unknown point. */
    void afterInterruption() {
        Set<TreePath> created = new HashSet<>();
        for (InstallIntent intent : context.plan().intents()) {
            Entry wanted = intent.wanted();
            if (intent.action() == InstallIntent.Action.REMOVE && disk.stat(intent.path()) == null) {
                context.done().put(intent.path(), Installed.REMOVED);
            } else if (wanted != null && wanted.isDirectory()) {
                created.add(intent.path());
            } else if (intent.action() != InstallIntent.Action.KEEP) {
                clearTemporaries(intent);
                settleFile(intent);
            }
            context.diskSync().changed(intent.path().parent());
        }
        directories(created, InstallFinisher::isOnItsWay);
    }

    /** Clears the way for a second attempt. A thread that failed has not said which new files it put in place. */
    void afterFailedWrite() {
        for (InstallIntent intent : context.plan().intents()) {
            Entry wanted = intent.wanted();
            if (wanted != null && !wanted.isDirectory() && !context.done().containsKey(intent.path())) {
                clearTemporaries(intent);
                if (intent.before() == null) {
                    settleFile(intent);
                    context.diskSync().changed(intent.path().parent());
                }
            }
        }
    }

    private void clearTemporaries(InstallIntent intent) {
        Directory parent = disk.directory(intent.path().parent());
        Entry wanted = intent.wanted();
        if (parent == null || wanted == null || intent.action() != InstallIntent.Action.PUT) {
            return;
        }
        Temporary temporary = context.beside(parent, intent.path());
        Stat stray = parent.stat(temporary.name());
        if (stray != null && stray.flags() != 0) {
            try (Handle handle = requireNonNull(temporary.open(Kind.FILE))) {
                handle.setFlags(0);
                temporary.remove();
                handle.setFlags(stray.flags());
            }
        } else if (stray != null) {
            temporary.remove();
        }
        if (parent.stat(context.spare(intent.path())) != null) {
            RenameIntoPlace.overwrite(parent, context.spare(intent.path()), wanted, context.metadata());
        }
    }

    private void settleFile(InstallIntent intent) {
        Found found = disk.find(intent.path());
        Entry wanted = intent.wanted();
        InstallIntent.Before before = intent.before();
        if (found == null) {
            return;
        }
        boolean original = before != null && before.inode() == found.stat().inode();
        boolean arrived = wanted != null
                && found.kind() == wanted.kind()
                && (intent.action() == InstallIntent.Action.ADJUST
                        ? original
                                && isOnItsWay(found.stat(), intent)
                                && (found.stat()
                                                .mtime()
                                                .equals(requireNonNull(before).mtime())
                                        || hasMtime(found, wanted))
                                && found.content().equals(wanted.content())
                        : found.content().equals(wanted.content()) && (!original || hasMtime(found, wanted)));
        try (Handle handle = disk.open(intent.path(), found.kind())) {
            if (handle == null) {
                return;
            }
            if (arrived && (intent.action() == InstallIntent.Action.ADJUST || original)) {
                context.finish(intent, handle, found.content());
            } else if (arrived) {
                // It had its metadata before its rename, so any difference now is the user's. Only the flags come
                // later.
                Metadata metadata = requireNonNull(wanted).metadata();
                context.metadata().setFlags(handle, context.metadata().flagsFor(metadata, intent.flagsBefore()));
                Found now = disk.examine(intent.path(), handle);
                Metadata actual = Host.uid() == 0 ? disk.fidelity().filter(metadata) : now.metadata();
                Entry onDisk = new Entry(intent.path(), found.content(), actual);
                Stamp stamp = now.stamp().unsettled();
                context.done().put(intent.path(), new Installed(wanted, onDisk, stamp, Blocks.NONE));
            } else if (original && intent.flagsBefore() != 0) {
                context.metadata().setFlags(handle, intent.flagsBefore());
            }
        }
    }

    private boolean hasMtime(Found found, Entry wanted) {
        return found.stat()
                .mtime()
                .equals(disk.fidelity().filter(wanted.metadata()).mtime());
    }

    /** Whether owner, group and mode are each the old or the new one, so that finishing undoes nothing that a user did. */
    private static boolean isOnItsWay(Stat now, InstallIntent intent) {
        Metadata wanted = requireNonNull(intent.wanted()).metadata();
        InstallIntent.Before before = intent.before();
        if (intent.action() == InstallIntent.Action.PUT || before == null) {
            return isAmong(now, ReplaceGuard.OWNER_ALL, Host.uid(), now.gid(), wanted);
        }
        return isAmong(now, before.permissions(), before.uid(), before.gid(), wanted);
    }

    private static boolean isAmong(Stat now, int mode, int uid, int gid, Metadata wanted) {
        // chown clears set-id bits, and unlocking adds the owner's.
        int compared = now.isDirectory() && Host.uid() != 0 ? 01077 : 01777;
        return (now.uid() == uid || now.uid() == wanted.uid())
                && (now.gid() == gid || now.gid() == wanted.gid())
                && (((now.mode() ^ mode) & compared) == 0 || ((now.mode() ^ wanted.mode()) & compared) == 0);
    }

    /** Finishes the directories. One that this run made counts as untouched, whatever mode the file system shows. */
    void afterWholeRun(Set<TreePath> planned) {
        directories(planned, (now, intent) -> intent.action() == InstallIntent.Action.PUT || isOnItsWay(now, intent));
    }

    /** Gives the {@code planned} directories their new metadata, and all others what they had. */
    private void directories(Set<TreePath> planned, BiPredicate<Stat, InstallIntent> untouched) {
        for (InstallIntent intent : context.plan().intents().reversed()) {
            InstallIntent.Before before = intent.before();
            boolean wasDirectory = before != null && before.isDirectory();
            if ((!planned.contains(intent.path()) && !wasDirectory) || isHidden(intent)) {
                continue;
            }
            try (Handle handle = disk.open(intent.path(), Kind.DIRECTORY)) {
                Stat now = handle == null ? null : handle.stat();
                if (handle == null || now == null) {
                    continue;
                }
                if (planned.contains(intent.path()) && untouched.test(now, intent)) {
                    context.finish(intent, handle, Content.DIRECTORY);
                } else if (before != null && wasDirectory && before.inode() == now.inode()) {
                    relock(handle, before, context.metadata());
                    context.diskSync().changed(intent.path());
                }
            }
        }
        context.diskSync().sync();
    }

    /** The metadata of a mounted view of the kernel is not ours to change. */
    private boolean isHidden(InstallIntent intent) {
        Found found = disk.find(intent.path());
        return found != null && disk.hides(found);
    }

    /** Undoes what unlocking a directory and changing its children did to it. */
    static void relock(Handle directory, InstallIntent.Before before, MetadataWriter metadata) {
        Stat now = directory.stat();
        if (now.permissions() != before.permissions()
                && now.permissions() == (before.permissions() | ReplaceGuard.OWNER_ALL)) {
            metadata.chmod(directory, before.permissions());
        }
        if (!now.mtime().equals(before.mtime()) && (Host.uid() == 0 || Host.uid() == now.uid())) {
            metadata.setMtime(directory, before.mtime());
        }
        if (before.flags() != 0) {
            metadata.setFlags(directory, before.flags());
        }
    }
}
