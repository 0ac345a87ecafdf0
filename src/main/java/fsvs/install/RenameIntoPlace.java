package fsvs.install;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.content.Streams;
import fsvs.disk.Found;
import fsvs.posix.Directory;
import fsvs.posix.Errno;
import fsvs.posix.OpenFile;
import fsvs.posix.Stat;
import fsvs.posix.SystemFailure;
import fsvs.posix.Temporary;
import fsvs.posix.TemporaryNames;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Renames staged entries into their places, each after it is on disk. */
record RenameIntoPlace(InstallContext context) {
    /**
     * An entry that lies complete beside its place.
     *
     * @param stat of the temporary; null if it is a further name of an installed file
     */
    record Staged(
            Step.Put step,
            Bytes temporary,
            Entry actual,
            @Nullable Stat stat,
            Blocks blocks) {}

    /** Syncs a batch, then puts it in place. */
    void complete(List<Staged> batch) {
        if (!batch.isEmpty()) {
            context.diskSync().sync();
            context.disk().forget();
            batch.forEach(this::place);
        }
    }

    /** Puts one entry in place that needs no sync first, unless its path has changed. */
    void place(Staged staged) {
        TreePath path = staged.step().path();
        Found old = staged.step().expected();
        if (old == null) {
            Directory parent = context.disk().directory(path.parent());
            if (parent != null
                    && context.creates(
                            path,
                            () -> parent.renameIfAbsent(staged.temporary(), path.name())
                                    || (ReplaceGuard.removeSocket(parent, path.name())
                                            && parent.renameIfAbsent(staged.temporary(), path.name())))) {
                record(staged);
            }
        } else if (context.guard().isUntouched(path, old)) {
            context.guard().change(old, () -> replace(staged, old));
        }
        // Renaming one name of an inode onto another leaves both.
        Directory parent = staged.stat() == null || !context.done().containsKey(path)
                ? context.disk().directory(path.parent())
                : null;
        if (parent != null) {
            context.beside(parent, path).remove();
        }
    }

    private void replace(Staged staged, Found old) {
        TreePath path = old.path();
        Directory parent = context.disk().directory(path.parent());
        if (parent == null || (old.isDirectory() && !parent.removeDirectory(path.name()))) {
            return;
        }
        try {
            parent.rename(staged.temporary(), path.name());
        } catch (SystemFailure e) {
            if (!e.is(Errno.EBUSY) || old.kind() != Kind.FILE || staged.actual().kind() != Kind.FILE) {
                throw e;
            }
            parent.rename(staged.temporary(), context.spare(path));
            parent.sync();
            try {
                overwrite(parent, context.spare(path), staged.step().wanted(), context.metadata());
            } catch (SystemFailure full) {
                // The bind-mounted file has its own file system, so reordering the steps cannot help. A second attempt
                // would also take the traces of this one for the user's edit, and hide the cause.
                throw full.is(Errno.ENOSPC, Errno.EDQUOT) ? new Failure(full.getMessage(), full) : full;
            }
        }
        record(staged);
    }

    /**
     * Writes a bind-mounted file, which cannot be renamed over, from its spare copy. The copy goes last, so this can be repeated.
     * If the file's own file system has no room, the old text is put back and the copy given up.
     */
    static void overwrite(Directory parent, Bytes spare, Entry wanted, MetadataWriter metadata) {
        try (OpenFile from = requireNonNull(parent.openFile(spare));
                OpenFile to = parent.openForWriting(wanted.path().name())) {
            Instant mtime = to.stat().mtime();
            try (OpenFile old = reserved(
                    parent, spare, wanted.path().name(), to, from.stat().size())) {
                try {
                    rewrite(to, from);
                } catch (SystemFailure e) {
                    rewrite(to, old);
                    metadata.setMtime(to, mtime);
                    to.sync();
                    parent.remove(spare);
                    throw e;
                }
            }
            metadata.write(to, wanted.metadata());
            to.sync();
        }
        parent.remove(spare);
    }

    /** Reserves room, and returns a nameless copy of the old text, since a copy-on-write disk can still run full. */
    private static OpenFile reserved(Directory parent, Bytes spare, Bytes name, OpenFile target, long size) {
        Temporary temporary =
                new Temporary(parent, TemporaryNames.of(Md5.of(spare.toArray()).high(), 0), name);
        Instant mtime = target.stat().mtime();
        OpenFile old = null;
        try {
            temporary.remove();
            old = temporary.createFile();
            temporary.remove();
            Streams.copy(requireNonNull(parent.openFile(name)).input(Long.MAX_VALUE), old.output());
            target.reserve(size);
            return old;
        } catch (SystemFailure e) {
            if (old != null) {
                old.close();
            }
            if (!target.stat().mtime().equals(mtime)) {
                target.setMtime(mtime);
            }
            parent.remove(spare);
            throw e;
        }
    }

    private static void rewrite(OpenFile to, OpenFile from) {
        to.truncate(Streams.copy(from.input(Long.MAX_VALUE), to.output()));
        to.sync();
    }

    private void record(Staged staged) {
        TreePath path = staged.step().path();
        Stat written = staged.stat();
        Stat now = context.disk().stat(path);
        Stamp stamp = now == null
                ? Stamp.NONE
                : now.stamp(Instant.MIN).withSize(written == null ? now.size() : written.size());
        context.diskSync().changed(path.parent());
        context.done().put(path, new Installed(staged.step().wanted(), staged.actual(), stamp, staged.blocks()));
        if (now != null
                && written != null
                && now.inode() == written.inode()
                && now.size() == written.size()
                && now.mtime().equals(written.mtime())
                && now.mode() == written.mode()
                && now.uid() == written.uid()
                && now.gid() == written.gid()) {
            context.pristine().put(path, now);
        }
    }
}
