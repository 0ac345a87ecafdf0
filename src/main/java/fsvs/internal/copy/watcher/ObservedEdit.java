package fsvs.internal.copy.watcher;

import fsvs.internal.base.events.WritingProcess;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import java.time.Instant;

/**
 * One actor's last change at a path.
 *
 * @param time the entry's ctime just after it; the time of day where the entry was gone, or was moved with all it holds
 * @param moved whether it was the move of a directory, which also changes the paths below
 */
public record ObservedEdit(WritingProcess actor, Instant time, boolean moved) {
    static Encoder encode(Encoder out, ObservedEdit sighting) {
        WritingProcess actor = sighting.actor;
        return out.number(actor.uid())
                .flag(actor.loggedIn())
                .text(actor.program())
                .text(actor.unit())
                .time(sighting.time)
                .flag(sighting.moved);
    }

    static ObservedEdit decode(Decoder in) {
        return new ObservedEdit(
                new WritingProcess(in.integer(), in.flag(), in.text(), in.text()), in.time(), in.flag());
    }
}
