package fsvs.internal.sync.peer.history;

import fsvs.spool.Decoder;
import fsvs.spool.Encoder;

/** One occasion on which a peer recorded changes. A peer numbers its events from 1. */
public record PeerEvent(long peer, long serial) implements Comparable<PeerEvent> {
    /** The event that every peer counts as seen. */
    public static final PeerEvent NONE = new PeerEvent(0, 0);

    /** An order that all peers agree on. It says nothing about cause or time. */
    @Override
    public int compareTo(PeerEvent other) {
        return serial == other.serial ? Long.compare(peer, other.peer) : Long.compare(serial, other.serial);
    }

    public Encoder encode(Encoder out) {
        return out.number(peer).number(serial);
    }

    public static PeerEvent decode(Decoder in) {
        return new PeerEvent(in.number(), in.number());
    }
}
