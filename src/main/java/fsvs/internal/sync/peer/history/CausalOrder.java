package fsvs.internal.sync.peer.history;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;

/** Which of two versions of a path is the newer. Only events decide that, never a clock time. */
public enum CausalOrder {
    SAME_RESULT,
    OURS_NEWER,
    THEIRS_NEWER,
    CONCURRENT;

    /** One peer's version of a path, and the events that it has seen there. */
    public record Side(PeerVersion version, VectorClock seen) {}

    public static CausalOrder of(Side ours, Side theirs) {
        if (ours.version.hasResultOf(theirs.version)) {
            return SAME_RESULT;
        }
        if (isDisplacement(ours, theirs)) {
            return CONCURRENT;
        }
        PeerVersion.Seen byThem = ours.version.seenBy(theirs.seen);
        PeerVersion.Seen byUs = theirs.version.seenBy(ours.seen);
        if (ours.version.events().isEmpty()) {
            return byUs == PeerVersion.Seen.NOT ? THEIRS_NEWER : OURS_NEWER;
        }
        if (theirs.version.events().isEmpty()) {
            return byThem == PeerVersion.Seen.NOT ? OURS_NEWER : THEIRS_NEWER;
        }
        // Each side has seen the other's version if one conflict was settled in two opposite ways.
        if (byThem == byUs) {
            return CONCURRENT;
        }
        return byThem.compareTo(byUs) > 0 ? THEIRS_NEWER : OURS_NEWER;
    }

    /** Whether one side would lose its entry to a change on a peer that had kept it aside, unseen by its user. */
    public static boolean isDisplacement(Side ours, Side theirs) {
        return displaces(ours, theirs) || displaces(theirs, ours);
    }

    private static boolean displaces(Side side, Side other) {
        Optional<PathEdit> displacement = side.version.history().openDisplacement();
        return other.version.isLive()
                && displacement.isPresent()
                && !other.seen.covers(displacement.get().event());
    }

    /** Unites two versions that have the same result. Both peers arrive at the same united version. */
    public static PeerVersion united(Side ours, Side theirs) {
        SortedSet<PeerEvent> events = new TreeSet<>(current(ours, theirs));
        events.addAll(current(theirs, ours));
        if (events.isEmpty() && !ours.version.events().isEmpty()) {
            events.addAll(ours.version.events());
            events.addAll(theirs.version.events());
        }
        return lastTouched(ours, theirs).version.with(List.copyOf(events)).with(EditHistory.united(ours, theirs));
    }

    /** The side whose mtime, holes and hard links stay. */
    private static Side lastTouched(Side ours, Side theirs) {
        boolean byThem = theirs.seen.covers(ours.version.touch());
        boolean byUs = ours.seen.covers(theirs.version.touch());
        if (byThem && byUs) {
            // Peers broke an earlier tie in different ways. A package that comes late must not reopen it.
            byThem = theirs.seen.covers(ours.seen);
            byUs = ours.seen.covers(theirs.seen);
        }
        if (byThem != byUs) {
            return byThem ? theirs : ours;
        }
        return theirs.version.touch().compareTo(ours.version.touch()) > 0 ? theirs : ours;
    }

    /** The events of one side's version, except those that the other side has seen and superseded. */
    private static List<PeerEvent> current(Side side, Side other) {
        List<PeerEvent> events = new ArrayList<>(side.version.events());
        events.removeIf(
                event -> other.seen.covers(event) && !other.version.events().contains(event));
        return events;
    }
}
