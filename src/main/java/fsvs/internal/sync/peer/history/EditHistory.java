package fsvs.internal.sync.peer.history;

import fsvs.tree.Md5;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The deeds that led to a version, oldest first. However many are dropped, the last to set each aspect stays. */
public record EditHistory(List<PathEdit> deeds) {
    public static final EditHistory NONE = new EditHistory(List.of());

    private static final int KEPT = 32;

    EditHistory then(PeerEvent event, PathEdit.Act act, List<String> aspects, @Nullable Md5 md5) {
        List<PathEdit> longer = new ArrayList<>(deeds);
        longer.add(new PathEdit(
                deeds.isEmpty() ? 1 : deeds.getLast().depth() + 1,
                event,
                Instant.now().getEpochSecond(),
                act,
                aspects,
                md5));
        return new EditHistory(List.copyOf(longer)).trimmed(KEPT);
    }

    /** The last deed that displaced a version, unless a peer has upheld the outcome since. */
    public Optional<PathEdit> openDisplacement() {
        for (PathEdit deed : deeds.reversed()) {
            if (deed.act() == PathEdit.Act.DISPLACED) {
                return Optional.of(deed);
            }
            if (deed.act() == PathEdit.Act.KEPT) {
                break;
            }
        }
        return Optional.empty();
    }

    /** With only the latest deeds, an open displacement, and those older ones that an aspect still goes back to. */
    public EditHistory trimmed(int latest) {
        if (deeds.size() <= latest) {
            return this;
        }
        List<PathEdit> kept = new ArrayList<>();
        Optional<PathEdit> displacement = openDisplacement();
        for (PathEdit deed : deeds.reversed()) {
            if (kept.size() < latest
                    || displacement.equals(Optional.of(deed))
                    || Stream.of(EntryFields.BASIC, List.of(EntryFields.ATTRIBUTES), deed.aspects())
                            .flatMap(List::stream)
                            .anyMatch(aspect ->
                                    deed.sets(aspect) && kept.stream().noneMatch(later -> later.sets(aspect)))) {
                kept.add(deed);
            }
        }
        return new EditHistory(List.copyOf(kept.reversed()));
    }

    /** Two pasts as one, without what either side has seen and dropped. Both sides come to the same. */
    static EditHistory united(CausalOrder.Side ours, CausalOrder.Side theirs) {
        SortedSet<PathEdit> all = new TreeSet<>(PathEdit.ORDER);
        all.addAll(notDropped(ours, theirs));
        all.addAll(notDropped(theirs, ours));
        if (all.stream().noneMatch(deed -> deed.sets(EntryFields.CONTENT))) {
            all.addAll(ours.version().past().deeds);
            all.addAll(theirs.version().past().deeds);
        }
        return new EditHistory(List.copyOf(all)).trimmed(KEPT);
    }

    private static List<PathEdit> notDropped(CausalOrder.Side side, CausalOrder.Side other) {
        return side.version().past().deeds.stream()
                .filter(deed -> !other.seen().covers(deed.event())
                        || other.version().past().deeds.contains(deed))
                .toList();
    }

    /** Whether any peer has set an aspect, rather than presumed it. */
    public boolean vouchesFor(String aspect) {
        return hasNews(aspect, VectorClock.NONE);
    }

    boolean hasNews(String aspect, VectorClock seen) {
        return deeds.stream().anyMatch(deed -> deed.sets(aspect) && !seen.covers(deed.event()));
    }

    /**
     * The file that a peer holds which has seen these events and done nothing itself, as far as this past tells. A version
     * that was kept since then was kept against someone's change, so it tells nothing.
     */
    public Optional<Md5> contentAsOf(VectorClock seen) {
        return deeds.reversed().stream()
                .filter(deed -> seen.covers(deed.event()) || deed.act() == PathEdit.Act.KEPT)
                .findFirst()
                .filter(deed -> seen.covers(deed.event()))
                .map(PathEdit::md5);
    }

    EditHistory map(UnaryOperator<PeerEvent> replace) {
        return new EditHistory(deeds.stream()
                .map(deed -> deed.by(replace.apply(deed.event())))
                .sorted(PathEdit.ORDER)
                .toList());
    }
}
