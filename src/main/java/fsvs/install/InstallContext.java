package fsvs.install;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.base.packed.PathMap;
import fsvs.posix.Directory;
import fsvs.posix.Errno;
import fsvs.posix.Handle;
import fsvs.posix.Stat;
import fsvs.posix.SystemFailure;
import fsvs.posix.Temporary;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import fsvs.tree.Warning;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BooleanSupplier;

/**
 * What the parts of one running installation share.
 *
 * @param done the steps that have been carried out
 * @param pristine for entries that were still exactly as written just after their rename, their {@code stat} then
 * @param leftOut entries that this user or file system cannot create
 */
record InstallContext(
        Disk disk,
        Monitor monitor,
        InstallJournal plan,
        Map<TreePath, Integer> indexes,
        ReplaceGuard guard,
        MetadataWriter metadata,
        DiskSync diskSync,
        Map<TreePath, Installed> done,
        Map<TreePath, Stat> pristine,
        Set<TreePath> leftOut) {
    static InstallContext of(Disk disk, Monitor monitor, InstallJournal plan) {
        Map<TreePath, Integer> indexes = new PathMap<>(new InstallPackings.Indexes());
        plan.intents().forEach(intent -> indexes.put(intent.path(), indexes.size()));
        return fresh(disk, monitor, plan, indexes);
    }

    private static InstallContext fresh(
            Disk disk, Monitor monitor, InstallJournal plan, Map<TreePath, Integer> indexes) {
        return new InstallContext(
                disk,
                monitor,
                plan,
                indexes,
                new ReplaceGuard(disk),
                new MetadataWriter(disk.fidelity(), monitor),
                new DiskSync(disk, plan.intents().size()),
                new PathMap<>(new InstallPackings.Successes()),
                new PathMap<>(new InstallPackings.Stats()),
                new TreeSet<>());
    }

    /** The same installation for another thread, which has its own view of the tree, with nothing done yet. */
    InstallContext through(Disk view) {
        return fresh(view, monitor, plan, indexes);
    }

    /** Takes over what such a thread has done. */
    void absorb(InstallContext other) {
        diskSync.absorb(other.diskSync);
        done.putAll(other.done);
        pristine.putAll(other.pristine);
        leftOut.addAll(other.leftOut);
    }

    void leaveOut(TreePath path) {
        monitor.warn(
                Warning.LEFT_OUT,
                "\"" + path.dotted() + "\" is left out: this user or file system cannot create such an entry.");
        leftOut.add(path);
    }

    /** Runs the creation of a new entry; false if it failed. A name that the file system refuses is left out. */
    boolean creates(TreePath path, BooleanSupplier creation) {
        try {
            return creation.getAsBoolean();
        } catch (SystemFailure e) {
            // FUSE file systems report a refused name as ENOENT.
            if (!e.is(Errno.EINVAL, Errno.EILSEQ, Errno.ENAMETOOLONG, Errno.ENOENT)) {
                throw e;
            }
            leaveOut(path);
            return false;
        }
    }

    Bytes temporary(TreePath path) {
        return plan.temporary(requireNonNull(indexes.get(path)));
    }

    /** Where the entry of a path is made, given its open directory. */
    Temporary beside(Directory parent, TreePath path) {
        return new Temporary(parent, temporary(path), path.name());
    }

    Bytes spare(TreePath path) {
        return plan.spare(requireNonNull(indexes.get(path)));
    }

    /** Gives an open entry all its metadata, flags included, and notes the step as done. */
    void finish(InstallIntent intent, Handle handle, Content content) {
        Metadata wanted = requireNonNull(intent.wanted()).metadata();
        metadata.setFlags(handle, 0);
        metadata.write(handle, wanted);
        metadata.setFlags(handle, metadata.flagsFor(wanted, intent.flagsBefore()));
        diskSync.wrote(
                handle,
                content.kind() == Kind.DIRECTORY ? intent.path() : intent.path().parent());
        Found now = disk.examine(intent.path(), handle);
        Metadata actual = now.metadata()
                .with(Attribute.HARD_LINK, disk.fidelity().filter(wanted).get(Attribute.HARD_LINK));
        Entry onDisk = new Entry(intent.path(), content, actual);
        done.put(
                intent.path(),
                new Installed(intent.wanted(), onDisk, now.stamp().unsettled(), Blocks.NONE));
    }
}
