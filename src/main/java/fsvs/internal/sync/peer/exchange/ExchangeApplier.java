package fsvs.internal.sync.peer.exchange;

import fsvs.internal.sync.peer.history.CausalOrder;
import fsvs.internal.sync.peer.history.KnownPeers;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.history.SeenEvents;
import fsvs.internal.sync.peer.history.VectorClock;
import fsvs.internal.sync.peer.history.VersionTransition;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.internal.sync.peer.store.PendingVersions;
import fsvs.internal.sync.peer.transfer.ContentResolver;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;

/** Carries out an {@link ExchangePlan}. */
public final class ExchangeApplier {
    private final Peer peer;
    private final PeerOffer offer;
    private final ExchangePlan plan;
    private final List<VersionTransition> planned = new ArrayList<>();

    private final ContentResolver sourcing;

    private ExchangeApplier(Peer peer, PeerOffer offer, ExchangePermissions permissions, ContentResolver sourcing) {
        this.peer = peer;
        this.offer = offer;
        this.sourcing = sourcing;
        this.plan = new ExchangePlan(peer, offer, permissions, sourcing);
    }

    /** Lets a peer take what it should from an offer. */
    public static ExchangeResult run(Peer peer, PeerOffer offer, ExchangePermissions permissions) {
        try (ContentResolver sourcing = new ContentResolver(peer, offer.versions(), offer.supply())) {
            ExchangeApplier delivery = new ExchangeApplier(peer, offer, permissions, sourcing);
            delivery.agree();
            if (peer.isInspected()) {
                peer.arrivals().pretend();
            } else if (!delivery.planned.isEmpty()) {
                delivery.install();
            }
            PeerInstaller.unshelve(peer);
            peer.save();
            return delivery.receipt();
        }
    }

    /** Records all that needs no change to the tree. */
    private void agree() {
        KnownPeers roster = peer.roster();
        roster.declare(plan.ignored(), wanted());
        SeenEvents known = roster.self().knowledge();
        PendingVersions arrivals = peer.arrivals();
        Map<TreePath, VectorClock> unchanged = new HashMap<>();
        plan.held.keySet().forEach(path -> unchanged.put(path, known.of(path)));
        plan.taken.forEach((path, version) -> {
            unchanged.put(path, known.of(path));
            planned.add(new VersionTransition(path, peer.catalog().get(path), version));
            arrivals.expect(path, new CausalOrder.Side(version, offer.at(path).seen()));
        });
        plan.relabelled.forEach(peer.catalog()::relabel);
        roster.know(known.join(offer.from().knowledge()).except(unchanged));
    }

    /** The files whose content the next package from there should bring. */
    private SortedSet<TreePath> wanted() {
        SortedSet<TreePath> wanted = new TreeSet<>();
        plan.held.forEach((path, reason) -> {
            PeerVersion theirs = offer.at(path).version();
            if ((reason == SkipReason.CONTENT_MISSING || reason == SkipReason.CONFLICT)
                    && theirs.md5() != null
                    && !sourcing.canGet(theirs.live())) {
                wanted.add(path);
            }
        });
        return wanted;
    }

    private void install() {
        sourcing.prepare(
                planned.stream()
                        .filter(change -> change.after().md5() != null)
                        .map(change -> change.after().live())
                        .toList(),
                this::isEndangered);
        plan.held.putAll(PeerInstaller.install(peer, planned, plan.overruled, sourcing));
        peer.sweep();
    }

    /** Whether a file gives way to other content, itself or with its directory. One that is only deleted goes last. */
    private boolean isEndangered(TreePath file) {
        for (TreePath path = file; !path.isRoot(); path = path.parent()) {
            PeerVersion next = plan.taken.getOrDefault(path, PeerVersion.NONE);
            if (next.isLive()
                    && !next.live()
                            .content()
                            .equals(peer.catalog().get(path).live().content())) {
                return true;
            }
        }
        return false;
    }

    private ExchangeResult receipt() {
        List<ExchangeResult.Held> held = new ArrayList<>();
        plan.held.forEach((path, reason) -> {
            if (reason != SkipReason.EXCLUDED) {
                held.add(new ExchangeResult.Held(
                        path, reason, peer.catalog().get(path), offer.at(path).version()));
            }
        });
        List<VersionTransition> taken = planned.stream()
                .filter(one -> !plan.held.containsKey(one.path()))
                .toList();
        return new ExchangeResult(
                taken,
                held,
                taken.stream()
                        .map(VersionTransition::path)
                        .filter(path -> !peer.isInspected() && peer.catalog().isShelved(path))
                        .toList());
    }
}
