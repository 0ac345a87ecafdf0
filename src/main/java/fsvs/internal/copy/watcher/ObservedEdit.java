package fsvs.internal.copy.watcher;

import fsvs.internal.base.events.WritingProcess;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import java.time.Instant;

/**
 * One process's last change at a path.
 *
 * @param time the entry's ctime just after the change; the time of day if the entry was gone or moved
 * @param moved whether it was the move of a directory, which also changes the paths below
 */
public record ObservedEdit(WritingProcess actor, Instant time, boolean moved) {
    static Encoder encode(Encoder out, ObservedEdit edit) {
        WritingProcess actor = edit.actor;
        return out.number(actor.uid())
                .flag(actor.loggedIn())
                .text(actor.program())
                .text(actor.unit())
                .time(edit.time)
                .flag(edit.moved);
    }

    static ObservedEdit decode(Decoder in) {
        return new ObservedEdit(
                new WritingProcess(in.integer(), in.flag(), in.text(), in.text()), in.time(), in.flag());
    }
}
