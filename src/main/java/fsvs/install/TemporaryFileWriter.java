package fsvs.install;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.content.Holes;
import fsvs.content.Streams;
import fsvs.disk.Found;
import fsvs.install.RenameIntoPlace.Staged;
import fsvs.posix.Directory;
import fsvs.posix.Errno;
import fsvs.posix.Handle;
import fsvs.posix.OpenFile;
import fsvs.posix.SystemFailure;
import fsvs.posix.Temporary;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import fsvs.tree.Warning;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Writes entries beside their place, and hands them to {@link RenameIntoPlace} in batches. */
final class TemporaryFileWriter {
    /** A batch ends at one of these, which bounds the extra disk space and the work that a crash undoes. */
    private static final int BATCH_ENTRIES = 8192;

    private static final long BATCH_BYTES = 256L << 20;

    private final InstallContext context;
    private final RenameIntoPlace renamer;
    private final boolean withBlocks;
    private final List<Staged> batch = new ArrayList<>();
    private long batchBytes;
    private @Nullable OpenFile writing;

    /** The file whose stream is open. If its source gives up, it is dropped when the next one begins. */
    private @Nullable TreePath unfinished;

    TemporaryFileWriter(InstallContext context, boolean withBlocks) {
        this.context = context;
        this.renamer = new RenameIntoPlace(context);
        this.withBlocks = withBlocks;
    }

    /** The stream for a file's bytes; closing it stages the file. */
    OutputStream file(Step.Put step) {
        dropUnfinished();
        Directory parent = context.guard().writable(step.path().parent());
        if (parent == null) {
            return OutputStream.nullOutputStream();
        }
        Temporary temporary = context.beside(parent, step.path());
        context.diskSync().willWriteIn(parent);
        OpenFile file = temporary.createFile();
        writing = file;
        unfinished = step.path();
        OutputStream out = Holes.writer(
                file,
                context.disk().fidelity().sparse() ? step.wanted().metadata().get(Attribute.HOLES) : null);
        Hasher hasher = withBlocks ? Hasher.withBlocks() : Hasher.plain();
        return new ByteSink() {
            private boolean closed;

            @Override
            public void write(byte[] bytes, int offset, int length) {
                Streams.write(out, bytes, offset, length);
                hasher.write(bytes, offset, length);
                context.monitor().advance(0, length);
            }

            @Override
            public void close() {
                if (closed) {
                    return;
                }
                closed = true;
                Streams.close(out);
                Hasher.Result result = hasher.finish();
                Content content = verified(step, result.md5());
                unfinished = null;
                try (file) {
                    stage(step, temporary.name(), file, content, result.blocks());
                }
                flushIfFull();
            }
        };
    }

    private void dropUnfinished() {
        TreePath path = unfinished;
        Directory parent = path == null ? null : context.disk().directory(path.parent());
        if (path != null && parent != null) {
            requireNonNull(writing).close();
            context.beside(parent, path).remove();
        }
        unfinished = null;
    }

    /** The content of the bytes that arrived for a step; it fails if they are the wrong ones. */
    static Content verified(Step.Put step, Md5 arrived) {
        Content content = new Content.File(arrived);
        if (step.checked() && !content.equals(step.wanted().content())) {
            throw new Failure("The data for \"" + step.path().dotted()
                    + "\" does not have the expected MD5, so it was not installed.");
        }
        return content;
    }

    /** Stages a link, device or FIFO. */
    void special(Step.Put step) {
        Directory parent = context.guard().writable(step.path().parent());
        if (parent == null) {
            return;
        }
        Temporary temporary = context.beside(parent, step.path());
        try {
            switch (step.wanted().content()) {
                case Content.Symlink link -> temporary.makeSymlink(link.target());
                case Content.Device device -> temporary.makeNode(device.kind(), device.major(), device.minor());
                case Content.Fifo _ -> temporary.makeNode(Kind.FIFO, 0, 0);
                case Content.File _, Content.Directory _ ->
                    throw new IllegalArgumentException(step.path().dotted());
            }
        } catch (SystemFailure e) {
            if (!e.is(Errno.EPERM, Errno.EOPNOTSUPP, Errno.ENOSYS)) {
                throw e;
            }
            context.leaveOut(step.path());
            return;
        }
        try (Handle handle = temporary.open(step.wanted().kind())) {
            // Whoever may write to the directory could have swapped the name for a link to something else.
            if (handle != null
                    && handle.stat().kind() == step.wanted().kind()
                    && handle.stat().links() == 1) {
                stage(step, temporary.name(), handle, step.wanted().content(), Blocks.NONE);
            }
        }
        flushIfFull();
    }

    private void stage(Step.Put step, Bytes temporary, Handle handle, Content content, Blocks blocks) {
        context.metadata().write(handle, step.wanted().metadata(), inherited(step));
        context.diskSync().wrote(handle, step.path().parent());
        Found staged = context.disk().examine(step.path(), handle);
        Entry entry = new Entry(step.path(), content, withToken(staged.metadata(), step));
        batch.add(new Staged(step, temporary, entry, staged.stat(), blocks));
        batchBytes += staged.stat().allocated();
        context.monitor().advance(1, 0);
    }

    private Map<String, Bytes> inherited(Step.Put step) {
        Fidelity fidelity = context.disk().fidelity();
        Found old = step.expected();
        if (old == null
                || old.kind() != Kind.FILE
                || step.wanted().kind() != Kind.FILE
                || (fidelity.xattrs() && fidelity.acls())) {
            return Map.of();
        }
        try (Handle handle = context.disk().open(step.path(), Kind.FILE)) {
            return handle == null ? Map.of() : context.metadata().untracked(handle);
        }
    }

    private Metadata withToken(Metadata metadata, Step.Put step) {
        return metadata.with(
                Attribute.HARD_LINK,
                context.disk().fidelity().hardLinks() ? step.wanted().metadata().get(Attribute.HARD_LINK) : null);
    }

    /** Stages a further name of an entry that is in place; false if the file system will not have it. */
    boolean link(Step.Put step, Found partner, Content content) {
        Metadata metadata = withToken(partner.metadata(), step);
        try (Directory from = requireNonNull(
                        context.disk().directory(partner.path().parent()))
                .reopen()) {
            context.guard().change(partner, () -> {
                Directory to = context.guard().writable(step.path().parent());
                if (to != null) {
                    from.link(partner.path().name(), to, context.temporary(step.path()));
                }
            });
        } catch (SystemFailure e) {
            if (!e.is(Errno.EXDEV, Errno.EPERM, Errno.EMLINK, Errno.EOPNOTSUPP)) {
                throw e;
            }
            context.monitor()
                    .warn(Warning.LEFT_OUT, e.getMessage() + " \"" + step.path().dotted() + "\" becomes a copy.");
            return false;
        }

        Staged staged = new Staged(
                step, context.temporary(step.path()), new Entry(step.path(), content, metadata), null, Blocks.NONE);
        // An immutable inode can be renamed only while its flag is lifted.
        context.guard().change(partner, () -> renamer.place(staged));
        context.monitor().advance(1, 0);
        return true;
    }

    private void flushIfFull() {
        if (batch.size() >= BATCH_ENTRIES || batchBytes >= BATCH_BYTES) {
            flush();
        }
    }

    /** Syncs what is staged, then puts it in place. */
    void flush() {
        dropUnfinished();
        renamer.complete(batch);
        batch.clear();
        batchBytes = 0;
    }

    /** Closes what a failure has left open, and gives up what is staged. */
    void abandon() {
        unfinished = null;
        batch.clear();
        batchBytes = 0;
        context.diskSync().release();
        if (writing != null) {
            writing.close();
        }
    }
}
