package fsvs.internal.engine.resync;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.content.Hasher;
import fsvs.content.Streams;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.copy.remote.Overlay;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.settings.CopyLocation;
import fsvs.posix.HostFiles;
import fsvs.posix.SystemFailure;
import fsvs.spool.Base;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.spool.Spool;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Content;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import org.jspecify.annotations.Nullable;

/** Makes a record of each of the repository's entries, with the stamp of the one on disk if that has the same content. */
final class RecordBuilder {
    private final LockedCopy edit;
    private final CopyLocation place;
    private final Disk disk;

    RecordBuilder(LockedCopy edit, Disk disk) {
        this.edit = edit;
        this.place = edit.view().place();
        this.disk = disk;
    }

    /** @param old the records from before */
    List<Tracked> records(NavigableMap<TreePath, RemoteNode> tree, Ledger old) {
        disk.links().recall(Overlay.linkClaims(tree));
        place.monitor().begin("Reading", tree.size(), 0);
        List<Tracked> records = new ArrayList<>(tree.isEmpty() ? List.of(Tracked.gap(TreePath.ROOT)) : List.of());
        for (RemoteNode remote : tree.values()) {
            records.add(measured(marked(rememberApplied(remote.recordOn(disk), old.find(remote.source())))));
            place.monitor().advance(1, 0);
        }
        return records;
    }

    /** Carries over from the old record what could not be set on this disk, if it is for the same version. */
    private static Tracked rememberApplied(Tracked record, @Nullable Tracked old) {
        Base before = old == null ? null : old.base();
        Base base = requireNonNull(record.base());
        return before != null && before.metadata().equals(base.metadata())
                ? record.with(base.withApplied(before.applied()))
                : record;
    }

    private Tracked marked(Tracked record) {
        TreePath path = record.path();
        Spool spool = place.spool();
        if (!HostFiles.exists(spool.folderOf(path))) {
            return record;
        }
        Metadata committed = requireNonNull(record.base()).metadata();
        Metadata pending = place.storedProperties(path).applyTo(committed);
        // FSVS in C keeps committed properties there too, and they may be outdated. Only a pipe must not be lost.
        boolean hasPending = spool.hasLegacyProperties(path)
                ? pending.has(Attribute.COMMIT_PIPE) && !committed.has(Attribute.COMMIT_PIPE)
                : !pending.equals(committed);
        Tracked marked = hasPending ? record.with(Mark.PROPERTIES) : record;
        return HostFiles.exists(spool.folderOf(path) + "/cflct") ? marked.with(Mark.CONFLICT) : marked;
    }

    /** Reads the entry and, if it has the base's content, gives the record its stamp and blocks. */
    private Tracked measured(Tracked record) {
        Base base = requireNonNull(record.base());
        try {
            Found found = disk.find(record.path());
            if (found == null || found.kind() != base.content().kind()) {
                return record;
            }
            Blocks blocks = Blocks.NONE;
            if (found.kind() == Kind.FILE) {
                Hasher hasher = Hasher.withBlocks();
                Streams.copy(found.input(), hasher, found.stat().size(), place.monitor());
                Hasher.Result read = hasher.finish();
                found.assume(new Content.File(read.md5()));
                blocks = read.blocks();
            }
            if (!found.content().equals(base.content())) {
                return record;
            }
            if (!blocks.isEmpty()) {
                edit.saveBlocks(record.path(), blocks);
            }
            Stamp stamp = found.stamp()
                    .withChildren(found.isDirectory() ? disk.list(found.path()).size() : Stamp.UNLISTED);
            return record.with(base.withBlocks(blocks.fingerprint()))
                    .with(found.metadata().equals(disk.fidelity().filter(base.applied())) ? stamp : stamp.unsettled());
        } catch (SystemFailure | Found.Vanished reportedByTheScan) {
            return record;
        }
    }
}
