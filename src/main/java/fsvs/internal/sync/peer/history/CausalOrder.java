package fsvs.internal.sync.peer.history;

import java.util.ArrayList;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;

/** How two versions of a path stand to each other. Only events decide, never a time. */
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
        // Each has seen the other's if one conflict was settled in two opposite ways.
        if (byThem == byUs) {
            return CONCURRENT;
        }
        return byThem.compareTo(byUs) > 0 ? THEIRS_NEWER : OURS_NEWER;
    }

    /** Whether one side would lose its entry to a change by someone whose peer only kept that entry aside. */
    public static boolean isDisplacement(Side ours, Side theirs) {
        return displaces(ours, theirs) || displaces(theirs, ours);
    }

    private static boolean displaces(Side side, Side other) {
        return other.version.isLive()
                && side.version
                        .past()
                        .openDisplacement()
                        .filter(deed -> !other.seen.covers(deed.event()))
                        .isPresent();
    }

    /** The one version that stands for two with the same result. Both sides come to the same one. */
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
            // Ties were broken differently along the way. A late package must not reopen them.
            byThem = theirs.seen.covers(ours.seen);
            byUs = ours.seen.covers(theirs.seen);
        }
        if (byThem != byUs) {
            return byThem ? theirs : ours;
        }
        return theirs.version.touch().compareTo(ours.version.touch()) > 0 ? theirs : ours;
    }

    /** The events of one side that the other has not left behind. */
    private static List<PeerEvent> current(Side side, Side other) {
        List<PeerEvent> events = new ArrayList<>(side.version.events());
        events.removeIf(
                event -> other.seen.covers(event) && !other.version.events().contains(event));
        return events;
    }
}
