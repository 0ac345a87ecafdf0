package fsvs.peer.store;

import fsvs.disk.Found;
import fsvs.interchange.Account;
import fsvs.interchange.Media;
import fsvs.peer.history.Aspects;
import fsvs.peer.history.Deed;
import fsvs.peer.history.Event;
import fsvs.peer.history.Holders;
import fsvs.peer.history.Version;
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
final class Observer {
    private static final List<String> ALL_METADATA =
            List.of(Aspects.MODE, Aspects.OWNER, Aspects.GROUP, Aspects.ATTRIBUTES);

    private final Peer peer;
    private final Media media;
    private final Moves moves;
    private final Supplier<Event> event;
    private final int uid = Host.uid();
    private final int gid = Host.gid();

    Observer(Peer peer, Media media, Moves moves, Supplier<Event> event) {
        this.peer = peer;
        this.media = media;
        this.moves = moves;
        this.event = event;
    }

    /** The catalog's own version if nothing has changed. */
    Version versionOf(Found found) {
        Version old = peer.catalog().get(found.path());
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
        Version now = media.isFat(found) ? changedOnFat(old, seen) : changed(old, base, seen);
        List<String> aspects = Aspects.differing(old, now);
        if (!aspects.isEmpty()) {
            return now.madeBy(event.get(), Deed.Act.CHANGED, aspects);
        }
        return now.live().equals(old.entry()) ? old : now.touchedBy(event.get());
    }

    private Holders holdersOf(Metadata metadata) {
        return new Holders(
                Account.of(metadata.uid(), peer.accounts().users()).name(),
                Account.of(metadata.gid(), peer.accounts().groups()).name());
    }

    /** That an ordinary user's files are that user's is no choice, so it conflicts with nothing. */
    private Version created(Version old, Entry seen) {
        List<String> presumed = new ArrayList<>();
        if (uid != 0 && seen.metadata().uid() == uid) {
            presumed.add(Aspects.OWNER);
        }
        if (uid != 0 && seen.metadata().gid() == gid) {
            presumed.add(Aspects.GROUP);
        }
        return old.holding(seen, holdersOf(seen.metadata()))
                .madeBy(event.get(), Deed.Act.CREATED, List.copyOf(presumed));
    }

    private Version changed(Version old, Base base, Entry seen) {
        Metadata disk = seen.metadata();
        Holders here = holdersOf(disk);
        return old.holding(
                seen.with(base.withLocalChanges(disk, peer.fidelity())),
                new Holders(
                        disk.uid() == base.applied().uid() ? old.holders().user() : here.user(),
                        disk.gid() == base.applied().gid() ? old.holders().group() : here.group()));
    }

    /** An entry that was moved keeps its metadata. Any other belongs to whom its directory does. */
    private Version createdOnFat(Version old, Entry seen) {
        Version origin = moves.originOf(seen.path(), seen.kind());
        Version parent = peer.catalog().get(seen.path().parent());
        Metadata owners = parent.isLive() ? parent.live().metadata() : new Metadata(0, uid, gid, Instant.EPOCH);
        Version now = origin.isLive()
                ? changedOnFat(origin.holding(origin.live().at(seen.path()), origin.holders()), seen)
                : old.holding(
                        seen.with(new Metadata(
                                moves.presumedMode(seen.path(), seen.kind()),
                                owners.uid(),
                                owners.gid(),
                                seen.metadata().mtime())),
                        parent.isLive() ? parent.holders() : holdersOf(owners));
        return now.with(old.past()).madeBy(event.get(), Deed.Act.CREATED, ALL_METADATA);
    }

    /** Only content can change there. New content ends what holds only for the old. */
    private static Version changedOnFat(Version old, Entry seen) {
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
