package fsvs.peer.exchange;

import fsvs.peer.history.Clock;
import fsvs.peer.history.Knowledge;
import fsvs.peer.history.Roster;
import fsvs.peer.history.Transition;
import fsvs.peer.history.Verdict;
import fsvs.peer.history.Version;
import fsvs.peer.store.Arrivals;
import fsvs.peer.store.Peer;
import fsvs.peer.transfer.Sourcing;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;

/** Carries out an {@link Intake}. */
public final class Delivery {
    private final Peer peer;
    private final Offer offer;
    private final Intake intake;
    private final List<Transition> planned = new ArrayList<>();

    private final Sourcing sourcing;

    private Delivery(Peer peer, Offer offer, Consent consent, Sourcing sourcing) {
        this.peer = peer;
        this.offer = offer;
        this.sourcing = sourcing;
        this.intake = new Intake(peer, offer, consent, sourcing);
    }

    /** Lets a peer take what it should from an offer. */
    public static Receipt run(Peer peer, Offer offer, Consent consent) {
        try (Sourcing sourcing = new Sourcing(peer, offer.versions(), offer.supply())) {
            Delivery delivery = new Delivery(peer, offer, consent, sourcing);
            delivery.agree();
            if (peer.isInspected()) {
                peer.arrivals().pretend();
            } else if (!delivery.planned.isEmpty()) {
                delivery.install();
            }
            Placement.unshelve(peer);
            peer.save();
            return delivery.receipt();
        }
    }

    /** Records all that needs no change to the tree. */
    private void agree() {
        Roster roster = peer.roster();
        roster.declare(intake.ignored(), wanted());
        Knowledge known = roster.self().knowledge();
        Arrivals arrivals = peer.arrivals();
        Map<TreePath, Clock> unchanged = new HashMap<>();
        intake.held.keySet().forEach(path -> unchanged.put(path, known.of(path)));
        intake.taken.forEach((path, version) -> {
            unchanged.put(path, known.of(path));
            planned.add(new Transition(path, peer.catalog().get(path), version));
            arrivals.expect(path, new Verdict.Side(version, offer.at(path).seen()));
        });
        intake.relabelled.forEach(peer.catalog()::relabel);
        roster.know(known.join(offer.from().knowledge()).except(unchanged));
    }

    /** The files whose content the next package from there should bring. */
    private SortedSet<TreePath> wanted() {
        SortedSet<TreePath> wanted = new TreeSet<>();
        intake.held.forEach((path, reason) -> {
            Version theirs = offer.at(path).version();
            if ((reason == Hold.CONTENT_MISSING || reason == Hold.CONFLICT)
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
        intake.held.putAll(Placement.install(peer, planned, intake.overruled, sourcing));
        peer.sweep();
    }

    /** Whether a file gives way to other content, itself or with its directory. One that is only deleted goes last. */
    private boolean isEndangered(TreePath file) {
        for (TreePath path = file; !path.isRoot(); path = path.parent()) {
            Version next = intake.taken.getOrDefault(path, Version.NONE);
            if (next.isLive()
                    && !next.live()
                            .content()
                            .equals(peer.catalog().get(path).live().content())) {
                return true;
            }
        }
        return false;
    }

    private Receipt receipt() {
        List<Receipt.Held> held = new ArrayList<>();
        intake.held.forEach((path, reason) -> {
            if (reason != Hold.EXCLUDED) {
                held.add(new Receipt.Held(
                        path, reason, peer.catalog().get(path), offer.at(path).version()));
            }
        });
        List<Transition> taken = planned.stream()
                .filter(one -> !intake.held.containsKey(one.path()))
                .toList();
        return new Receipt(
                taken,
                held,
                taken.stream()
                        .map(Transition::path)
                        .filter(path -> !peer.isInspected() && peer.catalog().isShelved(path))
                        .toList());
    }
}
