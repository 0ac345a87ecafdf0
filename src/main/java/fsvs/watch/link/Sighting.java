package fsvs.watch.link;

import fsvs.posix.events.Actor;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import java.time.Instant;

/**
 * One actor's last change at a path.
 *
 * @param time the entry's ctime just after it; the time of day where the entry was gone, or was moved with all it holds
 * @param moved whether it was the move of a directory, which also changes the paths below
 */
public record Sighting(Actor actor, Instant time, boolean moved) {
    static Encoder encode(Encoder out, Sighting sighting) {
        Actor actor = sighting.actor;
        return out.number(actor.uid())
                .flag(actor.loggedIn())
                .text(actor.program())
                .text(actor.unit())
                .time(sighting.time)
                .flag(sighting.moved);
    }

    static Sighting decode(Decoder in) {
        return new Sighting(new Actor(in.integer(), in.flag(), in.text(), in.text()), in.time(), in.flag());
    }
}
