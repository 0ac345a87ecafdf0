package fsvs.internal.sync.peer.history;

import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

/** Merges two concurrent versions that changed different fields, such as the content and the mode. */
public final class FieldMerge {
    private FieldMerge() {}

    /** The merged version, or empty for a conflict. {@code event} is called only if the merge succeeds. */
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
        for (String field : EntryFields.differing(our, their)) {
            boolean byUs = our.history().hasNews(field, theirs.seen());
            boolean byThem = their.history().hasNews(field, ours.seen());
            boolean presumed = !field.equals(EntryFields.CONTENT)
                    && !our.history().hasSet(field)
                    && !their.history().hasSet(field);
            if (byUs == byThem && !presumed) {
                return Optional.empty();
            }
            // If both values are only defaults, either will do, so long as both peers choose the same.
            if (presumed ? their.touch().compareTo(our.touch()) < 0 : byThem) {
                taken.add(field);
            }
        }
        return Optional.of(EntryFields.mixed(our, their, taken)
                .with(EditHistory.united(ours, theirs))
                .madeBy(event.get(), PathEdit.Act.MERGED, List.of()));
    }
}
