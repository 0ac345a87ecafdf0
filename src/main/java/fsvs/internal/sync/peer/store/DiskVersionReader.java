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
    private final FileSystemLimits media;
    private final FatRenameDetector moves;
    private final Supplier<PeerEvent> event;
    private final int uid = Host.uid();
    private final int gid = Host.gid();

    DiskVersionReader(Peer peer, FileSystemLimits media, FatRenameDetector moves, Supplier<PeerEvent> event) {
        this.peer = peer;
        this.media = media;
        this.moves = moves;
        this.event = event;
    }

    /** The catalog's own version if nothing has changed. */
    PeerVersion versionOf(Found found) {
        PeerVersion old = peer.catalog().get(found.path());
        Base base = peer.catalog().base(found.path());
        peer.outlines().learn(found);
        Entry seen = found.entry(peer.monitor());
        if (peer.catalog().isShelved(found.path())) {
            if (seen.content().equals(old.live().content())) {
                return old;
            }
            peer.saveShelved(found.path());
            old = old.displacedBy(event.get());
        }
        if (base == null || base.content().kind() != found.kind()) {
            return media.isFat(found) ? createdOnFat(old, seen) : created(old, seen);
        }
        PeerVersion now = media.isFat(found) ? changedOnFat(old, seen) : changed(old, base, seen);
        List<String> aspects = EntryFields.differing(old, now);
        if (!aspects.isEmpty()) {
            return now.madeBy(event.get(), PathEdit.Act.CHANGED, aspects);
        }
        return now.live().equals(old.entry()) ? old : now.touchedBy(event.get());
    }

    private OwnerNamePair holdersOf(Metadata metadata) {
        return new OwnerNamePair(
                PortableAccount.of(metadata.uid(), peer.accounts().users()).name(),
                PortableAccount.of(metadata.gid(), peer.accounts().groups()).name());
    }

    /** That an ordinary user's files are that user's is no choice, so it conflicts with nothing. */
    private PeerVersion created(PeerVersion old, Entry seen) {
        List<String> presumed = new ArrayList<>();
        if (uid != 0 && seen.metadata().uid() == uid) {
            presumed.add(EntryFields.OWNER);
        }
        if (uid != 0 && seen.metadata().gid() == gid) {
            presumed.add(EntryFields.GROUP);
        }
        return old.holding(seen, holdersOf(seen.metadata()))
                .madeBy(event.get(), PathEdit.Act.CREATED, List.copyOf(presumed));
    }

    private PeerVersion changed(PeerVersion old, Base base, Entry seen) {
        Metadata disk = seen.metadata();
        OwnerNamePair here = holdersOf(disk);
        return old.holding(
                seen.with(base.withLocalChanges(disk, peer.fidelity())),
                new OwnerNamePair(
                        disk.uid() == base.applied().uid() ? old.holders().user() : here.user(),
                        disk.gid() == base.applied().gid() ? old.holders().group() : here.group()));
    }

    /** An entry that was moved keeps its metadata. Any other belongs to whom its directory does. */
    private PeerVersion createdOnFat(PeerVersion old, Entry seen) {
        PeerVersion origin = moves.originOf(seen.path(), seen.kind());
        PeerVersion parent = peer.catalog().get(seen.path().parent());
        Metadata owners = parent.isLive() ? parent.live().metadata() : new Metadata(0, uid, gid, Instant.EPOCH);
        PeerVersion now = origin.isLive()
                ? changedOnFat(origin.holding(origin.live().at(seen.path()), origin.holders()), seen)
                : old.holding(
                        seen.with(new Metadata(
                                moves.presumedMode(seen.path(), seen.kind()),
                                owners.uid(),
                                owners.gid(),
                                seen.metadata().mtime())),
                        parent.isLive() ? parent.holders() : holdersOf(owners));
        return now.with(old.past()).madeBy(event.get(), PathEdit.Act.CREATED, ALL_METADATA);
    }

    /** Only content can change there. New content ends what holds only for the old. */
    private static PeerVersion changedOnFat(PeerVersion old, Entry seen) {
        if (seen.content().equals(old.live().content())) {
            return old;
        }
        Set<Attribute> outdated = Set.of(Attribute.HARD_LINK, Attribute.HOLES, Attribute.CAPABILITY);
        return old.holding(
                seen.with(old.live()
                        .metadata()
                        .retain(name -> !outdated.contains(name))
                        .withMtime(seen.metadata().mtime())),
                old.holders());
    }
}
