package fsvs.internal.sync.peer.store;

import fsvs.disk.Found;
import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.internal.sync.interchange.PortableAccount;
import fsvs.internal.sync.peer.history.EntryFields;
import fsvs.internal.sync.peer.history.OwnerNamePair;
import fsvs.internal.sync.peer.history.PathEdit;
import fsvs.internal.sync.peer.history.PeerEvent;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.posix.Host;
import fsvs.spool.Base;
import fsvs.tree.Attribute;
import fsvs.tree.Entry;
import fsvs.tree.Metadata;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/** Says which version an entry on disk stands for. What this user or file system cannot hold is never seen as a change. */
final class DiskVersionReader {
    private static final List<String> ALL_METADATA =
            List.of(EntryFields.MODE, EntryFields.OWNER, EntryFields.GROUP, EntryFields.ATTRIBUTES);

    private final Peer peer;
    private final FileSystemLimits limits;
    private final FatRenameDetector moves;
    private final Supplier<PeerEvent> event;
    private final int uid = Host.uid();
    private final int gid = Host.gid();

    DiskVersionReader(Peer peer, FileSystemLimits limits, FatRenameDetector moves, Supplier<PeerEvent> event) {
        this.peer = peer;
        this.limits = limits;
        this.moves = moves;
        this.event = event;
    }

    /** The version of an entry on disk. It is the catalog's own version if nothing has changed. */
    PeerVersion versionOf(Found found) {
        PeerVersion old = peer.catalog().get(found.path());
        Base base = peer.catalog().base(found.path());
        peer.blockLists().learn(found);
        Entry seen = found.entry(peer.monitor());
        if (peer.catalog().isKeptAside(found.path())) {
            if (seen.content().equals(old.live().content())) {
                return old;
            }
            peer.saveKeptAside(found.path());
            old = old.displacedBy(event.get());
        }
        if (base == null || base.content().kind() != found.kind()) {
            return limits.isFat(found) ? createdOnFat(old, seen) : created(old, seen);
        }
        PeerVersion now = limits.isFat(found) ? changedOnFat(old, seen) : changed(old, base, seen);
        List<String> fields = EntryFields.differing(old, now);
        if (!fields.isEmpty()) {
            return now.madeBy(event.get(), PathEdit.Act.CHANGED, fields);
        }
        return now.live().equals(old.entry()) ? old : now.touchedBy(event.get());
    }

    private OwnerNamePair ownerNamesOf(Metadata metadata) {
        PortableAccount user =
                PortableAccount.of(metadata.uid(), peer.accounts().users());
        PortableAccount group =
                PortableAccount.of(metadata.gid(), peer.accounts().groups());
        return new OwnerNamePair(user.name(), group.name());
    }

    /** An ordinary user cannot choose the owner of a new file, so that owner is a default and never conflicts. */
    private PeerVersion created(PeerVersion old, Entry seen) {
        List<String> presumed = new ArrayList<>();
        if (uid != 0 && seen.metadata().uid() == uid) {
            presumed.add(EntryFields.OWNER);
        }
        if (uid != 0 && seen.metadata().gid() == gid) {
            presumed.add(EntryFields.GROUP);
        }
        return old.holding(seen, ownerNamesOf(seen.metadata()))
                .madeBy(event.get(), PathEdit.Act.CREATED, List.copyOf(presumed));
    }

    private PeerVersion changed(PeerVersion old, Base base, Entry seen) {
        Metadata disk = seen.metadata();
        OwnerNamePair here = ownerNamesOf(disk);
        String user = disk.uid() == base.applied().uid() ? old.ownerNames().user() : here.user();
        String group = disk.gid() == base.applied().gid() ? old.ownerNames().group() : here.group();
        return old.holding(seen.with(base.withLocalChanges(disk, peer.fidelity())), new OwnerNamePair(user, group));
    }

    /** A moved entry keeps its metadata. Any other new entry gets the owner of its directory. */
    private PeerVersion createdOnFat(PeerVersion old, Entry seen) {
        PeerVersion origin = moves.originOf(seen.path(), seen.kind());
        PeerVersion parent = peer.catalog().get(seen.path().parent());
        Metadata owners = parent.isLive() ? parent.live().metadata() : new Metadata(0, uid, gid, Instant.EPOCH);
        PeerVersion now = origin.isLive()
                ? changedOnFat(origin.holding(origin.live().at(seen.path()), origin.ownerNames()), seen)
                : old.holding(
                        seen.with(new Metadata(
                                moves.presumedMode(seen.path(), seen.kind()),
                                owners.uid(),
                                owners.gid(),
                                seen.metadata().mtime())),
                        parent.isLive() ? parent.ownerNames() : ownerNamesOf(owners));
        return now.with(old.history()).madeBy(event.get(), PathEdit.Act.CREATED, ALL_METADATA);
    }

    /** On FAT only the content can change. New content drops the old one's links, holes and capabilities. */
    private static PeerVersion changedOnFat(PeerVersion old, Entry seen) {
        if (seen.content().equals(old.live().content())) {
            return old;
        }
        Set<Attribute> outdated = Set.of(Attribute.HARD_LINK, Attribute.HOLES, Attribute.CAPABILITY);
        Metadata kept = old.live().metadata().retain(name -> !outdated.contains(name));
        return old.holding(seen.with(kept.withMtime(seen.metadata().mtime())), old.ownerNames());
    }
}
