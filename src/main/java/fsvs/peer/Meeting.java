package fsvs.peer;

import fsvs.interchange.MassDeletion;
import fsvs.interchange.Part;
import fsvs.interchange.Winner;
import fsvs.peer.exchange.Consent;
import fsvs.peer.exchange.Introduction;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;

/** Two open peers take turns at taking from each other, until neither learns anything. */
final class Meeting {
    /** Two turns mostly do. One that makes an event, as for a directory that comes back, needs an answer. */
    private static final int MOST_TURNS = 6;

    private final Partner left;
    private final Partner right;
    private final Sync.Request request;
    private final MassDeletion mass;
    private final List<Outcome.Edit> edits = new ArrayList<>();
    private final Map<TreePath, Outcome.Left> notes = new TreeMap<>();

    /** What each side left alone in its last turn. */
    private final Map<Sync.Side, List<Outcome.Left>> held = new EnumMap<>(Sync.Side.class);

    Meeting(Partner left, Partner right, Sync.Request request, MassDeletion mass) {
        this.left = left;
        this.right = right;
        this.request = request;
        this.mass = mass;
    }

    Outcome run() {
        introduce();
        List<String> problems = record();
        takeTurns(Part.named(
                request.paths(), List.of(left.root(), right.root()), path -> left.knows(path) || right.knows(path)));
        left.leave(right.members());
        right.leave(left.members());
        Map<TreePath, Outcome.Left> once = new TreeMap<>(notes);
        held.values().forEach(all -> all.forEach(one -> once.merge(one.path(), one, (a, b) -> a.open() ? a : b)));
        return new Outcome(edits, List.copyOf(once.values()), problems);
    }

    private void introduce() {
        if (left.self().id() == right.self().id()) {
            throw new Failure("\"" + left.place() + "\" and \"" + right.place() + "\" are both the peer \""
                    + left.self().name() + "\": one is a copy.\n"
                    + Introduction.renaming(
                            OsText.printable(right.root(), ""), right.self().name()));
        }
        left.checkSelf(right.members());
        right.checkSelf(left.members());
        left.checkOthers(right.members());
        right.checkOthers(left.members());
    }

    /** A far peer scans while the near one does. */
    private List<String> record() {
        List<Supplier<List<String>>> answers = List.of(left.record(), right.record());
        return (left instanceof FarPeer ? answers.reversed() : answers)
                .stream().flatMap(answer -> answer.get().stream()).toList();
    }

    private void takeTurns(Part part) {
        int turns = request.only() == null ? MOST_TURNS : 1;
        Sync.Side side = firstTaker();
        for (int turn = 0; turn < turns; turn++, side = side.other()) {
            if (areInStep()) {
                held.clear();
                return;
            }
            Partner.Turn taken = peer(side)
                    .takeFrom(peer(side.other()), new Consent(part, winner(side), Consent.Deletions.of(mass)));
            edits.addAll(taken.edits());
            held.put(side, taken.left());
            taken.shelved().forEach(note -> notes.put(note.path(), note));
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

    private Partner peer(Sync.Side side) {
        return side == Sync.Side.LEFT ? left : right;
    }

    private Winner winner(Sync.Side taker) {
        if (request.preferred() == null) {
            return Winner.NEITHER;
        }
        return request.preferred() == taker ? Winner.TAKER : Winner.GIVER;
    }

    private boolean areInStep() {
        return left.self().knowledge().equals(right.self().knowledge())
                && left.digest().equals(right.digest());
    }
}
