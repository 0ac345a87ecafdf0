package fsvs.peer.history;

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
public record Knowledge(Clock general, SortedMap<TreePath, Clock> exceptions) {
    public static final Knowledge NONE = new Knowledge(Clock.NONE, Collections.emptySortedMap());

    public Knowledge {
        exceptions = new TreeMap<>(exceptions);
        exceptions.values().removeIf(general::equals);
    }

    public Clock of(TreePath path) {
        return exceptions.getOrDefault(path, general);
    }

    public Knowledge join(Knowledge other) {
        SortedMap<TreePath, Clock> joined = new TreeMap<>();
        exceptions.forEach((path, clock) -> joined.put(path, clock.join(other.of(path))));
        other.exceptions.forEach((path, clock) -> joined.computeIfAbsent(path, key -> clock.join(general)));
        return new Knowledge(general.join(other.general), joined);
    }

    public Knowledge except(Map<TreePath, Clock> clocks) {
        SortedMap<TreePath, Clock> changed = new TreeMap<>(exceptions);
        changed.putAll(clocks);
        return new Knowledge(general, changed);
    }

    /** With the same change to the clock of every path. */
    Knowledge map(UnaryOperator<Clock> change) {
        SortedMap<TreePath, Clock> changed = new TreeMap<>(exceptions);
        changed.replaceAll((path, clock) -> change.apply(clock));
        return new Knowledge(change.apply(general), changed);
    }

    Encoder encode(Encoder out) {
        return general.encode(out)
                .list(exceptions.entrySet(), (to, one) -> one.getValue().encode(to.path(one.getKey())));
    }

    static Knowledge decode(Decoder in) {
        Clock general = Clock.decode(in);
        SortedMap<TreePath, Clock> exceptions = new TreeMap<>();
        for (int left = in.integer(); left > 0; left--) {
            exceptions.put(in.path(), Clock.decode(in));
        }
        return new Knowledge(general, exceptions);
    }
}
