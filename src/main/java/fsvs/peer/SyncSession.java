package fsvs.peer;

import fsvs.internal.sync.interchange.ConflictWinner;
import fsvs.internal.sync.interchange.TreeSelection;
import fsvs.internal.sync.peer.exchange.ExchangePermissions;
import fsvs.internal.sync.peer.exchange.PeerHandshake;
import fsvs.tree.Failure;
import fsvs.tree.MassDeletionPolicy;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;

/** Two open peers take turns at taking from each other, until neither learns anything. */
final class SyncSession {
    /** Two turns are usually enough. A turn that makes an event, as for a restored directory, needs another. */
    private static final int MOST_TURNS = 6;

    private final SyncPartner left;
    private final SyncPartner right;
    private final Sync.Request request;
    private final MassDeletionPolicy mass;
    private final List<Outcome.Edit> edits = new ArrayList<>();
    private final Map<TreePath, Outcome.Left> notes = new TreeMap<>();

    /** What each side left alone in its last turn. */
    private final Map<Sync.Side, List<Outcome.Left>> held = new EnumMap<>(Sync.Side.class);

    SyncSession(SyncPartner left, SyncPartner right, Sync.Request request, MassDeletionPolicy mass) {
        this.left = left;
        this.right = right;
        this.request = request;
        this.mass = mass;
    }

    Outcome run() {
        introduce();
        List<String> problems = record();
        takeTurns(TreeSelection.named(
                request.paths(), List.of(left.root(), right.root()), path -> left.knows(path) || right.knows(path)));
        left.leave(right.reports());
        right.leave(left.reports());
        Map<TreePath, Outcome.Left> once = new TreeMap<>(notes);
        held.values().forEach(all -> all.forEach(one -> once.merge(one.path(), one, (a, b) -> a.open() ? a : b)));
        return new Outcome(edits, List.copyOf(once.values()), problems);
    }

    private void introduce() {
        if (left.self().id() == right.self().id()) {
            throw new Failure("\"" + left.place() + "\" and \"" + right.place() + "\" are both the peer \""
                    + left.self().name() + "\": one is a copy.\n"
                    + PeerHandshake.renaming(
                            OsText.printable(right.root(), ""), right.self().name()));
        }
        left.checkSelf(right.reports());
        right.checkSelf(left.reports());
        left.checkOthers(right.reports());
        right.checkOthers(left.reports());
    }

    /** Records both peers' changes. A remote peer scans while the local one does. */
    private List<String> record() {
        List<Supplier<List<String>>> answers = List.of(left.record(), right.record());
        return (left instanceof RemotePeer ? answers.reversed() : answers)
                .stream().flatMap(answer -> answer.get().stream()).toList();
    }

    private void takeTurns(TreeSelection part) {
        int turns = request.only() == null ? MOST_TURNS : 1;
        Sync.Side side = firstTaker();
        for (int turn = 0; turn < turns; turn++, side = side.other()) {
            if (areInStep()) {
                held.clear();
                return;
            }
            SyncPartner.Turn taken = peer(side)
                    .takeFrom(
                            peer(side.other()),
                            new ExchangePermissions(part, winner(side), ExchangePermissions.Deletions.of(mass)));
            edits.addAll(taken.edits());
            held.put(side, taken.left());
            taken.keptAside().forEach(note -> notes.put(note.path(), note));
            if (turn > 0 && !taken.learnt()) {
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

    private SyncPartner peer(Sync.Side side) {
        return side == Sync.Side.LEFT ? left : right;
    }

    private ConflictWinner winner(Sync.Side taker) {
        if (request.preferred() == null) {
            return ConflictWinner.NEITHER;
        }
        return request.preferred() == taker ? ConflictWinner.TAKER : ConflictWinner.GIVER;
    }

    private boolean areInStep() {
        return left.self().knowledge().equals(right.self().knowledge())
                && left.digest().equals(right.digest());
    }
}
