package fsvs.replica;

import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Skipped;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The events that a client has yet to apply: for each path, the last one after the client's position. */
final class PendingLogEvents implements ReplicaLogEvent.Receiver {
    private final Position mark;
    private final NavigableMap<TreePath, ReplicaLogEvent> latest = new TreeMap<>();
    private final Map<TreePath, Position> earliest = new HashMap<>();
    private final NavigableSet<Position> positions = new TreeSet<>();
    private final Set<TreePath> withNewMetadata = new HashSet<>();

    /** The paths whose last entry is of no use, with the cause. */
    private final Map<TreePath, String> unusable = new TreeMap<>();

    private final List<Skipped> nameless = new ArrayList<>();
    private final Predicate<ReplicaLogEvent> confirmed;
    private final Monitor monitor;

    /** @param confirmed whether the server bears out an event whose length may have lost its last digits */
    PendingLogEvents(Position mark, Predicate<ReplicaLogEvent> confirmed, Monitor monitor) {
        this.mark = mark;
        this.confirmed = confirmed;
        this.monitor = monitor;
    }

    @Override
    public void event(Position position, ReplicaLogEvent event) {
        TreePath path = event.row().path();
        if (isDue(position, path)) {
            latest.put(path, event);
            unusable.remove(path);
            if (event.verb() == ReplicaLogVerb.METADATA) {
                withNewMetadata.add(path);
            }
        }
    }

    @Override
    public void unusable(Position position, TreePath path, String cause) {
        if (!isDue(position, path)) {
            return;
        }
        if (path.isRoot()) {
            nameless.add(new Skipped(path, cause));
        } else {
            latest.remove(path);
            unusable.put(path, cause);
        }
    }

    @Override
    public void unended(String warning, Optional<Map.Entry<Position, ReplicaLogEvent>> soFar) {
        soFar.filter(last -> confirmed.test(last.getValue()))
                .ifPresentOrElse(last -> event(last.getKey(), last.getValue()), () -> monitor.note(warning));
    }

    private boolean isDue(Position position, TreePath path) {
        if (position.compareTo(mark) <= 0) {
            return false;
        }
        positions.add(position);
        // An entry without a path can never be applied, so it does not hold the client's position back.
        if (!path.isRoot()) {
            earliest.merge(path, position, (one, other) -> one.compareTo(other) < 0 ? one : other);
        }
        return true;
    }

    NavigableMap<TreePath, ReplicaLogEvent> latest() {
        return latest;
    }

    Map<TreePath, String> unusable() {
        return unusable;
    }

    /** The log entries whose path is invalid. */
    List<Skipped> nameless() {
        return nameless;
    }

    /** Whether an event says that the mode or an owner has changed. */
    boolean hasNewMetadata(TreePath path) {
        return withNewMetadata.contains(path);
    }

    /** The last position before any event of these paths; null if there is none. */
    @Nullable
    Position before(Stream<TreePath> unsettled) {
        return positions.lower(unsettled
                .flatMap(path -> Stream.ofNullable(earliest.get(path)))
                .min(Comparator.naturalOrder())
                .orElse(new Position(Long.MAX_VALUE, 0)));
    }
}
