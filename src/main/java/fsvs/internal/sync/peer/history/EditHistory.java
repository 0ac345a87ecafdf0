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

/** The edits that led to a version, oldest first. The last edit to set each field is never dropped. */
public record EditHistory(List<PathEdit> edits) {
    public static final EditHistory NONE = new EditHistory(List.of());

    private static final int KEPT = 32;

    EditHistory then(PeerEvent event, PathEdit.Act act, List<String> fields, @Nullable Md5 md5) {
        List<PathEdit> longer = new ArrayList<>(edits);
        long depth = edits.isEmpty() ? 1 : edits.getLast().depth() + 1;
        longer.add(new PathEdit(depth, event, Instant.now().getEpochSecond(), act, fields, md5));
        return new EditHistory(List.copyOf(longer)).trimmed(KEPT);
    }

    /** The last edit that displaced a kept-aside version, unless a peer has confirmed the outcome since. */
    public Optional<PathEdit> openDisplacement() {
        for (PathEdit edit : edits.reversed()) {
            if (edit.act() == PathEdit.Act.DISPLACED) {
                return Optional.of(edit);
            }
            if (edit.act() == PathEdit.Act.KEPT) {
                break;
            }
        }
        return Optional.empty();
    }

    /** Keeps only the latest edits, an open displacement, and the last edit to set each field. */
    public EditHistory trimmed(int latest) {
        if (edits.size() <= latest) {
            return this;
        }
        List<PathEdit> kept = new ArrayList<>();
        Optional<PathEdit> displacement = openDisplacement();
        for (PathEdit edit : edits.reversed()) {
            if (kept.size() < latest
                    || displacement.equals(Optional.of(edit))
                    || Stream.of(EntryFields.BASIC, List.of(EntryFields.ATTRIBUTES), edit.fields())
                            .flatMap(List::stream)
                            .anyMatch(
                                    field -> edit.sets(field) && kept.stream().noneMatch(later -> later.sets(field)))) {
                kept.add(edit);
            }
        }
        return new EditHistory(List.copyOf(kept.reversed()));
    }

    /** Unites two histories, without the edits that either side has seen and dropped. It is symmetric. */
    static EditHistory united(CausalOrder.Side ours, CausalOrder.Side theirs) {
        SortedSet<PathEdit> all = new TreeSet<>(PathEdit.ORDER);
        all.addAll(notDropped(ours, theirs));
        all.addAll(notDropped(theirs, ours));
        if (all.stream().noneMatch(edit -> edit.sets(EntryFields.CONTENT))) {
            all.addAll(ours.version().history().edits);
            all.addAll(theirs.version().history().edits);
        }
        return new EditHistory(List.copyOf(all)).trimmed(KEPT);
    }

    private static List<PathEdit> notDropped(CausalOrder.Side side, CausalOrder.Side other) {
        List<PathEdit> kept = new ArrayList<>(side.version().history().edits);
        kept.removeIf(edit -> other.seen().covers(edit.event())
                && !other.version().history().edits.contains(edit));
        return kept;
    }

    /** Whether any peer has really set a field, as opposed to filling in a default for it. */
    public boolean hasSet(String field) {
        return hasNews(field, VectorClock.NONE);
    }

    boolean hasNews(String field, VectorClock seen) {
        return edits.stream().anyMatch(edit -> edit.sets(field) && !seen.covers(edit.event()));
    }

    /**
     * The content that a peer should hold if it has seen these events and changed nothing itself. It is empty if a
     * conflict was settled since, because that peer may have made the losing change.
     */
    public Optional<Md5> contentAsOf(VectorClock seen) {
        return edits.reversed().stream()
                .filter(edit -> seen.covers(edit.event()) || edit.act() == PathEdit.Act.KEPT)
                .findFirst()
                .filter(edit -> seen.covers(edit.event()))
                .map(PathEdit::md5);
    }

    EditHistory map(UnaryOperator<PeerEvent> replace) {
        return new EditHistory(edits.stream()
                .map(edit -> edit.by(replace.apply(edit.event())))
                .sorted(PathEdit.ORDER)
                .toList());
    }
}
