package fsvs.internal.sync.peer.exchange;

import static java.util.Objects.requireNonNull;

import fsvs.internal.base.packed.TreePaths;
import fsvs.internal.sync.peer.history.CausalOrder;
import fsvs.internal.sync.peer.history.KnownPeers;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.history.SeenEvents;
import fsvs.internal.sync.peer.history.VectorClock;
import fsvs.internal.sync.peer.history.VersionTransition;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.internal.sync.peer.store.PendingVersions;
import fsvs.internal.sync.peer.transfer.ContentResolver;
import fsvs.tree.Entry;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Carries out an {@link ExchangePlan}. */
public final class ExchangeApplier {
    private final Peer peer;
    private final PeerOffer offer;
    private final ExchangePlan plan;
    private final List<VersionTransition> planned = new ArrayList<>();

    private final ContentResolver resolver;

    private ExchangeApplier(Peer peer, PeerOffer offer, ExchangePermissions permissions, ContentResolver resolver) {
        this.peer = peer;
        this.offer = offer;
        this.resolver = resolver;
        this.plan = new ExchangePlan(peer, offer, permissions, resolver);
    }

    /** Plans what a peer takes from an offer, installs that, and saves the peer's state. */
    public static ExchangeResult run(Peer peer, PeerOffer offer, ExchangePermissions permissions) {
        try (ContentResolver resolver = new ContentResolver(peer, offer.versions(), offer.supplier())) {
            ExchangeApplier applier = new ExchangeApplier(peer, offer, permissions, resolver);
            applier.agree();
            if (peer.isInspected()) {
                peer.pendingVersions().pretend();
            } else if (!applier.planned.isEmpty()) {
                applier.install();
            }
            PeerInstaller.installKeptAside(peer);
            peer.save();
            return applier.result();
        }
    }

    /** Records the parts of the plan that need no change to the tree. */
    private void agree() {
        KnownPeers knownPeers = peer.knownPeers();
        knownPeers.declare(plan.ignored(), wanted());
        SeenEvents known = knownPeers.self().knowledge();
        PendingVersions pendingVersions = peer.pendingVersions();
        Map<TreePath, VectorClock> unchanged = new HashMap<>();
        plan.held.keySet().forEach(path -> unchanged.put(path, known.of(path)));
        plan.taken.forEach((path, version) -> {
            unchanged.put(path, known.of(path));
            planned.add(new VersionTransition(path, peer.catalog().get(path), version));
            pendingVersions.expect(
                    path, new CausalOrder.Side(version, offer.at(path).seen()));
        });
        plan.relabelled.forEach(peer.catalog()::relabel);
        knownPeers.know(known.join(offer.from().knowledge()).except(unchanged));
    }

    /** The files whose content the giver's next package should bring. */
    private SortedSet<TreePath> wanted() {
        SortedSet<TreePath> wanted = new TreeSet<>();
        plan.held.forEach((path, reason) -> {
            PeerVersion theirs = offer.at(path).version();
            if ((reason == SkipReason.CONTENT_MISSING || reason == SkipReason.CONFLICT)
                    && theirs.md5() != null
                    && !resolver.canGet(theirs.live())) {
                wanted.add(path);
            }
        });
        return wanted;
    }

    private void install() {
        Stream<PeerVersion> coming = planned.stream().map(VersionTransition::after);
        resolver.prepare(
                coming.filter(next -> next.md5() != null).map(PeerVersion::live).toList(), this::isReplaced);
        plan.held.putAll(PeerInstaller.install(peer, planned, plan.overruled, resolver));
        peer.sweep();
    }

    /** Whether a file or a directory above it gets replaced. Plain deletions come last, so they do not count. */
    private boolean isReplaced(TreePath file) {
        return TreePaths.anyAtOrAbove(file, path -> {
            PeerVersion next = plan.taken.getOrDefault(path, PeerVersion.NONE);
            Entry old = peer.catalog().get(path).entry();
            return next.isLive()
                    && !next.live().content().equals(requireNonNull(old).content());
        });
    }

    private ExchangeResult result() {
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
        List<TreePath> keptAside = taken.stream()
                .map(VersionTransition::path)
                .filter(path -> !peer.isInspected() && peer.catalog().isKeptAside(path))
                .toList();
        return new ExchangeResult(taken, held, keptAside);
    }
}
