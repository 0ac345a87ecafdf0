package fsvs.peer.history;

import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import java.util.Collections;
import java.util.SortedMap;
import java.util.TreeMap;

/** A set of events: for each peer, all up to a serial. The map is never changed. */
public record Clock(SortedMap<Long, Long> serials) {
    static final Clock NONE = new Clock(Collections.emptySortedMap());

    long serialOf(long peer) {
        return serials.getOrDefault(peer, 0L);
    }

    public boolean covers(Event event) {
        return event.serial() <= serialOf(event.peer());
    }

    public boolean covers(Clock other) {
        return join(other).equals(this);
    }

    public Clock join(Clock other) {
        SortedMap<Long, Long> joined = new TreeMap<>(serials);
        other.serials.forEach((peer, serial) -> joined.merge(peer, serial, Math::max));
        return new Clock(joined);
    }

    /** With exactly the events of that peer up to this one. */
    Clock at(Event event) {
        SortedMap<Long, Long> changed = new TreeMap<>(serials);
        changed.compute(event.peer(), (peer, old) -> event.serial() > 0 ? event.serial() : null);
        return new Clock(changed);
    }

    public Encoder encode(Encoder out) {
        return out.list(serials.entrySet(), (to, last) -> new Event(last.getKey(), last.getValue()).encode(to));
    }

    public static Clock decode(Decoder in) {
        SortedMap<Long, Long> serials = new TreeMap<>();
        in.list(Event::decode).forEach(last -> serials.put(last.peer(), last.serial()));
        return new Clock(serials);
    }
}
