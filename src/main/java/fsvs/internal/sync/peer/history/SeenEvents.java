package fsvs.internal.sync.peer.history;

import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.TreePath;
import java.util.Collections;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.UnaryOperator;

/**
 * The events that a peer has taken into account, path by path. Nearly all paths share one clock; an exception is left
 * by whatever an exchange skipped. Since this also speaks for paths that have no record, a deletion outlives its
 * tombstone: a peer that has seen a version and holds nothing has deleted it.
 */
public record SeenEvents(VectorClock general, SortedMap<TreePath, VectorClock> exceptions) {
    public static final SeenEvents NONE = new SeenEvents(VectorClock.NONE, Collections.emptySortedMap());

    public SeenEvents {
        exceptions = new TreeMap<>(exceptions);
        exceptions.values().removeIf(general::equals);
    }

    public VectorClock of(TreePath path) {
        return exceptions.getOrDefault(path, general);
    }

    public SeenEvents join(SeenEvents other) {
        SortedMap<TreePath, VectorClock> joined = new TreeMap<>();
        exceptions.forEach((path, clock) -> joined.put(path, clock.join(other.of(path))));
        other.exceptions.forEach((path, clock) -> joined.computeIfAbsent(path, key -> clock.join(general)));
        return new SeenEvents(general.join(other.general), joined);
    }

    public SeenEvents except(Map<TreePath, VectorClock> clocks) {
        SortedMap<TreePath, VectorClock> changed = new TreeMap<>(exceptions);
        changed.putAll(clocks);
        return new SeenEvents(general, changed);
    }

    /** Applies one change to the clock of every path. */
    SeenEvents map(UnaryOperator<VectorClock> change) {
        SortedMap<TreePath, VectorClock> changed = new TreeMap<>(exceptions);
        changed.replaceAll((path, clock) -> change.apply(clock));
        return new SeenEvents(change.apply(general), changed);
    }

    Encoder encode(Encoder out) {
        return general.encode(out)
                .list(exceptions.entrySet(), (to, one) -> one.getValue().encode(to.path(one.getKey())));
    }

    static SeenEvents decode(Decoder in) {
        VectorClock general = VectorClock.decode(in);
        SortedMap<TreePath, VectorClock> exceptions = new TreeMap<>();
        for (int left = in.integer(); left > 0; left--) {
            exceptions.put(in.path(), VectorClock.decode(in));
        }
        return new SeenEvents(general, exceptions);
    }
}
