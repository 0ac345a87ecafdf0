package fsvs.internal.sync.peer.history;

import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/**
 * A random mark for each of a peer's latest events. A copied or restored peer gives other marks to the same serials, so
 * comparing marks reveals that its history has forked.
 *
 * @param serial the serial of the last event, to which the last mark belongs
 */
public record EventMarks(long serial, List<Long> marks) {
    static final EventMarks NONE = new EventMarks(0, List.of());
    private static final int KEPT = 4096;

    EventMarks next() {
        List<Long> more = new ArrayList<>(marks.subList(Math.max(0, marks.size() + 1 - KEPT), marks.size()));
        more.add(ThreadLocalRandom.current().nextLong());
        return new EventMarks(serial + 1, more);
    }

    /** Drops the marks of the events after {@code last}. */
    EventMarks upTo(long last) {
        return last >= serial ? this : new EventMarks(last, marks.subList(0, (int) Math.max(0, last - forgotten())));
    }

    /** The last serial whose mark is not kept. */
    private long forgotten() {
        return serial - marks.size();
    }

    private boolean agrees(EventMarks other, long at) {
        return marks.get((int) (at - forgotten() - 1)).equals(other.marks.get((int) (at - other.forgotten() - 1)));
    }

    /** Whether the marks prove that neither history continues the other. */
    public boolean contradicts(EventMarks other) {
        long last = Math.min(serial, other.serial);
        return last > Math.max(forgotten(), other.forgotten()) && !agrees(other, last);
    }

    /** The last serial that both histories are proven to share. */
    public long shared(EventMarks other) {
        for (long at = Math.min(serial, other.serial); at > Math.max(forgotten(), other.forgotten()); at--) {
            if (agrees(other, at)) {
                return at;
            }
        }
        return 0;
    }

    Encoder encode(Encoder out) {
        return out.number(serial).list(marks, Encoder::number);
    }

    static EventMarks decode(Decoder in) {
        EventMarks eventMarks = new EventMarks(in.number(), in.list(Decoder::number));
        if (eventMarks.serial < eventMarks.marks.size()) {
            throw new IllegalArgumentException("more marks than events");
        }
        return eventMarks;
    }
}
