package fsvs.internal.sync.peer.history;

import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import java.util.Collections;
import java.util.SortedMap;
import java.util.TreeMap;

/** A set of events: for each peer, all of its events up to a serial. The map is never changed. */
public record VectorClock(SortedMap<Long, Long> serials) {
    static final VectorClock NONE = new VectorClock(Collections.emptySortedMap());

    long serialOf(long peer) {
        return serials.getOrDefault(peer, 0L);
    }

    public boolean covers(PeerEvent event) {
        return event.serial() <= serialOf(event.peer());
    }

    public boolean covers(VectorClock other) {
        return join(other).equals(this);
    }

    public VectorClock join(VectorClock other) {
        SortedMap<Long, Long> joined = new TreeMap<>(serials);
        other.serials.forEach((peer, serial) -> joined.merge(peer, serial, Math::max));
        return new VectorClock(joined);
    }

    /** This clock, set to hold exactly the events of that event's peer up to that event. */
    VectorClock at(PeerEvent event) {
        SortedMap<Long, Long> changed = new TreeMap<>(serials);
        changed.compute(event.peer(), (peer, old) -> event.serial() > 0 ? event.serial() : null);
        return new VectorClock(changed);
    }

    public Encoder encode(Encoder out) {
        return out.list(serials.entrySet(), (to, last) -> new PeerEvent(last.getKey(), last.getValue()).encode(to));
    }

    public static VectorClock decode(Decoder in) {
        SortedMap<Long, Long> serials = new TreeMap<>();
        in.list(PeerEvent::decode).forEach(last -> serials.put(last.peer(), last.serial()));
        return new VectorClock(serials);
    }
}
