package fsvs.peer;

import fsvs.interchange.Part;
import fsvs.interchange.Winner;
import fsvs.peer.exchange.Consent;
import fsvs.peer.exchange.Delivery;
import fsvs.peer.exchange.Introduction;
import fsvs.peer.exchange.Offer;
import fsvs.peer.exchange.Receipt;
import fsvs.peer.history.Member;
import fsvs.peer.store.Peer;
import fsvs.peer.store.Recorder;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Two open peers take turns at taking from each other, until neither learns anything. */
final class Meeting {
    /** Two turns mostly do. One that makes an event, as for a directory that comes back, needs an answer. */
    private static final int MOST_TURNS = 6;

    private final Peer left;
    private final Peer right;
    private final Sync.Request request;
    private final List<Outcome.Edit> edits = new ArrayList<>();

    /** What each side left alone in its last turn. */
    private final Map<Sync.Side, List<Outcome.Left>> held = new EnumMap<>(Sync.Side.class);

    Meeting(Peer left, Peer right, Sync.Request request) {
        this.left = left;
        this.right = right;
        this.request = request;
    }

    Outcome run() {
        introduce();
        List<String> problems = new ArrayList<>(Recorder.record(left).problems());
        problems.addAll(Recorder.record(right).problems());
        takeTurns(Part.named(request.paths(), List.of(left.root(), right.root()), this::isKnown));
        leave(left, right);
        leave(right, left);
        Map<TreePath, Outcome.Left> once = new TreeMap<>();
        held.values().forEach(all -> all.forEach(one -> once.merge(one.path(), one, (a, b) -> a.open() ? a : b)));
        return new Outcome(edits, List.copyOf(once.values()), problems);
    }

    private void introduce() {
        if (left.roster().self().id() == right.roster().self().id()) {
            throw new Failure("\"" + left.root() + "\" and \"" + right.root() + "\" are both the peer \"" + left.name()
                    + "\": one is a copy.\n" + Introduction.renaming(right));
        }
        Introduction.checkSelf(left, right.roster().members());
        Introduction.checkSelf(right, left.roster().members());
        Introduction.checkOthers(left, right.roster().members());
        Introduction.checkOthers(right, left.roster().members());
    }

    private boolean isKnown(TreePath path) {
        return left.catalog().versions().containsKey(path)
                || right.catalog().versions().containsKey(path);
    }

    private void takeTurns(Part part) {
        int turns = request.only() == null ? MOST_TURNS : 1;
        Sync.Side side = firstTaker();
        for (int turn = 0; turn < turns; turn++, side = side.other()) {
            if (areInStep()) {
                held.clear();
                return;
            }
            Peer taker = peer(side);
            Member before = taker.roster().self();
            long edition = taker.catalog().edition();
            take(side, part);
            if (turn > 0
                    && before.equals(taker.roster().self())
                    && edition == taker.catalog().edition()) {
                return;
            }
        }
    }

    /** The loser of conflicts goes first, so that it sees them as such and saves its versions. */
    private Sync.Side firstTaker() {
        if (request.only() != null) {
            return request.only();
        }
        return request.preferred() == Sync.Side.LEFT ? Sync.Side.RIGHT : Sync.Side.LEFT;
    }

    private void take(Sync.Side side, Part part) {
        Peer taker = peer(side);
        Peer giver = peer(side.other());
        taker.roster().hear(giver.roster().members());
        Receipt receipt =
                Delivery.run(taker, Offer.of(giver), new Consent(part, winner(side), Consent.Deletions.CARRY_OUT));
        edits.addAll(Report.edits(taker.name(), receipt.taken()));
        held.put(side, new Report(taker.name(), giver.name()).left(receipt, Map.of()));
    }

    private Peer peer(Sync.Side side) {
        return side == Sync.Side.LEFT ? left : right;
    }

    private Winner winner(Sync.Side taker) {
        if (request.preferred() == null) {
            return Winner.NEITHER;
        }
        return request.preferred() == taker ? Winner.TAKER : Winner.GIVER;
    }

    private boolean areInStep() {
        return left.roster().self().knowledge().equals(right.roster().self().knowledge())
                && left.catalog().holdsTheSame(right.catalog());
    }

    private static void leave(Peer peer, Peer other) {
        peer.roster().hear(other.roster().members());
        peer.roster().dropHopes(other.name());
        peer.save();
    }
}
