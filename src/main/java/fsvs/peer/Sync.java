package fsvs.peer;

import fsvs.posix.HostPaths;
import fsvs.scan.Scope;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Context;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Brings two reachable peers in step. */
public final class Sync {
    /** Two turns mostly do. One that makes an event, as for a directory that comes back, needs an answer. */
    private static final int MOST_TURNS = 6;

    private Sync() {}

    /** One of the two peers, in the order of the command line. */
    public enum Side {
        LEFT,
        RIGHT
    }

    /**
     * What the user asked for.
     *
     * @param paths relative to the top, or absolute in either peer; none for everything
     * @param only the one side that may change
     * @param preferred the side that wins conflicts
     */
    public record Request(
            String left,
            String right,
            List<String> paths,
            @Nullable Side only,
            @Nullable Side preferred,
            boolean dryRun) {}

    public static Outcome run(Context context, Request request) {
        String left = HostPaths.real(request.left());
        String right = HostPaths.real(request.right());
        if (HostPaths.within(left, right) != null || HostPaths.within(right, left) != null) {
            throw new Failure("\"" + request.left() + "\" and \"" + request.right()
                    + "\" are one directory, or one lies in the other.");
        }
        // Locks are taken in one order, so that two syncs cannot wait for each other.
        boolean leftFirst = left.compareTo(right) < 0;
        try (Peer first = Peer.open(context, leftFirst ? left : right, "peer sync", request.dryRun());
                Peer second = Peer.open(context, leftFirst ? right : left, "peer sync", request.dryRun())) {
            return leftFirst ? exchange(first, second, request) : exchange(second, first, request);
        }
    }

    private static Outcome exchange(Peer left, Peer right, Request request) {
        introduce(left, right);
        List<String> problems = new ArrayList<>(Survey.record(left).problems());
        problems.addAll(Survey.record(right).problems());
        Scope scope = Selection.of(
                request.paths(),
                List.of(left.root(), right.root()),
                path -> isKnown(left, path) || isKnown(right, path));
        List<Outcome.Edit> edits = new ArrayList<>();
        Map<Side, List<Outcome.Left>> held = new TreeMap<>();
        // The loser of conflicts goes first, so that it sees them as such and saves its versions.
        Side side = request.only() != null ? request.only() : request.preferred() == Side.LEFT ? Side.RIGHT : Side.LEFT;
        for (int turn = 0; turn < (request.only() == null ? MOST_TURNS : 1); turn++) {
            if (isInStep(left, right)) {
                held.clear();
                break;
            }
            Peer taker = side == Side.LEFT ? left : right;
            Peer giver = side == Side.LEFT ? right : left;
            Member before = taker.roster().self();
            long edition = taker.catalog().edition();
            taker.roster().hear(giver.roster().members());
            Offer offer = new Offer(giver.roster().self(), giver.catalog().versions(), giver);
            Delivery delivery = Delivery.run(taker, offer, new Terms(scope, preference(request, side), true));
            edits.addAll(delivery.edits());
            held.put(side, delivery.left());
            if (turn > 0
                    && before.equals(taker.roster().self())
                    && edition == taker.catalog().edition()) {
                break;
            }
            side = side == Side.LEFT ? Side.RIGHT : Side.LEFT;
        }
        part(left, right);
        part(right, left);
        Map<TreePath, Outcome.Left> once = new TreeMap<>();
        held.values().forEach(all -> all.forEach(one -> once.merge(one.path(), one, (a, b) -> a.open() ? a : b)));
        return new Outcome(edits, List.copyOf(once.values()), problems);
    }

    private static void introduce(Peer left, Peer right) {
        if (left.roster().self().id() == right.roster().self().id()) {
            throw new Failure("\"" + left.root() + "\" and \"" + right.root() + "\" are both the peer \"" + left.name()
                    + "\": one is a copy.\n" + Introduction.renaming(right));
        }
        Introduction.checkSelf(left, right.roster().members());
        Introduction.checkSelf(right, left.roster().members());
        Introduction.checkOthers(left, right.roster().members());
        Introduction.checkOthers(right, left.roster().members());
    }

    private static boolean isKnown(Peer peer, TreePath path) {
        return peer.catalog().versions().containsKey(path);
    }

    private static boolean isInStep(Peer left, Peer right) {
        return left.roster().self().knowledge().equals(right.roster().self().knowledge())
                && left.catalog().holdsTheSame(right.catalog());
    }

    private static Terms.Preference preference(Request request, Side taker) {
        if (request.preferred() == null) {
            return Terms.Preference.NEITHER;
        }
        return request.preferred() == taker ? Terms.Preference.OURS : Terms.Preference.THEIRS;
    }

    private static void part(Peer peer, Peer other) {
        peer.roster().hear(other.roster().members());
        peer.roster().dropHopes(other.name());
        peer.save();
    }
}
