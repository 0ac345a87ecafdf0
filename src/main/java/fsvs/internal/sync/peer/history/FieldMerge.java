package fsvs.internal.sync.peer.history;

import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

/** Joins two concurrent versions whose changes are to different aspects, as the decision table does with a base. */
public final class FieldMerge {
    private FieldMerge() {}

    /** Empty for a conflict. The supplier is asked for an event only if there is none. */
    public static Optional<PeerVersion> of(CausalOrder.Side ours, CausalOrder.Side theirs, Supplier<PeerEvent> event) {
        PeerVersion our = ours.version();
        PeerVersion their = theirs.version();
        if (!our.isLive()
                || !their.isLive()
                || our.live().kind() != their.live().kind()
                || CausalOrder.isDisplacement(ours, theirs)) {
            return Optional.empty();
        }
        Set<String> taken = new HashSet<>();
        for (String aspect : EntryFields.differing(our, their)) {
            boolean byUs = our.past().hasNews(aspect, theirs.seen());
            boolean byThem = their.past().hasNews(aspect, ours.seen());
            boolean presumed = !aspect.equals(EntryFields.CONTENT)
                    && !our.past().vouchesFor(aspect)
                    && !their.past().vouchesFor(aspect);
            if (byUs == byThem && !presumed) {
                return Optional.empty();
            }
            // Of two presumptions either will do, so long as both peers choose the same.
            if (presumed ? their.touch().compareTo(our.touch()) < 0 : byThem) {
                taken.add(aspect);
            }
        }
        return Optional.of(EntryFields.mixed(our, their, taken)
                .with(EditHistory.united(ours, theirs))
                .madeBy(event.get(), PathEdit.Act.MERGED, List.of()));
    }
}
