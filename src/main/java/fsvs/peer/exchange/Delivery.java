package fsvs.peer.exchange;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.Installed;
import fsvs.install.Installer;
import fsvs.install.Keeper;
import fsvs.install.Step;
import fsvs.interchange.Obstacle;
import fsvs.peer.history.Clock;
import fsvs.peer.history.Knowledge;
import fsvs.peer.history.Roster;
import fsvs.peer.history.Transition;
import fsvs.peer.history.Verdict;
import fsvs.peer.history.Version;
import fsvs.peer.store.Arrivals;
import fsvs.peer.store.Peer;
import fsvs.posix.SystemFailure;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Carries out an {@link Intake}. */
public final class Delivery {
    private final Peer peer;
    private final Offer offer;
    private final Intake intake;
    private final List<Transition> planned = new ArrayList<>();

    private Delivery(Peer peer, Offer offer, Consent consent) {
        this.peer = peer;
        this.offer = offer;
        this.intake = new Intake(peer, offer, consent);
    }

    /** Lets a peer take what it should from an offer. */
    public static Receipt run(Peer peer, Offer offer, Consent consent) {
        Delivery delivery = new Delivery(peer, offer, consent);
        delivery.agree();
        if (peer.isInspected()) {
            peer.arrivals().pretend();
        } else if (!delivery.planned.isEmpty()) {
            delivery.install();
        }
        peer.save();
        return delivery.receipt();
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
            if ((reason == Hold.CONTENT_MISSING || reason == Hold.CONFLICT) && offer.lacksContent(path)) {
                wanted.add(path);
            }
        });
        return wanted;
    }

    private void install() {
        try (Disk disk = peer.disk()) {
            List<Step> steps = new ArrayList<>();
            Map<TreePath, Installed> present = new HashMap<>();
            for (Transition change : planned) {
                try {
                    plan(change, disk.find(change.path()), steps, present);
                } catch (Found.Vanished | SystemFailure reportedAsHeld) {
                    intake.held.put(change.path(), Hold.CHANGED_MEANWHILE);
                }
            }
            List<Found> losers = steps.stream()
                    .filter(step -> intake.overruled.contains(step.path()))
                    .flatMap(step -> Stream.ofNullable(step.expected()))
                    .toList();
            Keeper.save(disk, losers, peer.file("saved"), peer.monitor());
            Installer.Outcome outcome = peer.arrivals().install(disk, steps, Supply.feeding(this::open), present);
            for (Step step : steps) {
                if (!outcome.done().containsKey(step.path())) {
                    intake.held.put(step.path(), Hold.of(Obstacle.of(step, outcome, disk)));
                }
            }
        }
    }

    /** Holds a path that is no longer as recorded. Any other gets a step, or is present already. */
    private void plan(Transition change, @Nullable Found found, List<Step> steps, Map<TreePath, Installed> present) {
        TreePath path = change.path();
        if (!peer.isAsRecorded(path, found)) {
            intake.held.put(path, change.before().isLive() ? Hold.CHANGED_MEANWHILE : Hold.IN_THE_WAY);
            return;
        }
        Entry wanted = change.after().entry();
        Step step = Step.toward(found, wanted, peer.fidelity());
        if (step != null) {
            steps.add(step);
            return;
        }
        Entry actual = found == null ? null : found.entry();
        present.put(path, new Installed(wanted, actual, peer.stampOf(path), Blocks.NONE));
    }

    /** A file that only gets new links or holes is made from itself. */
    private @Nullable InputStream open(TreePath path) {
        Version next = requireNonNull(intake.taken.get(path));
        Md5 md5 = requireNonNull(next.md5());
        Entry file = requireNonNull(next.entry());
        return offer.supply().has(md5) ? offer.supply().open(file) : peer.read(file);
    }

    private Receipt receipt() {
        List<Receipt.Held> held = new ArrayList<>();
        intake.held.forEach((path, reason) -> {
            if (reason != Hold.EXCLUDED) {
                held.add(new Receipt.Held(
                        path, reason, peer.catalog().get(path), offer.at(path).version()));
            }
        });
        return new Receipt(
                planned.stream()
                        .filter(one -> !intake.held.containsKey(one.path()))
                        .toList(),
                held);
    }
}
