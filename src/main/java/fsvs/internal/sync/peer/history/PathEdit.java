package fsvs.internal.sync.peer.history;

import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Md5;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One step in the past of a path.
 *
 * @param depth greater than that of every deed which its peer knew
 * @param second by the clock of that peer, for people to read; 0 if it is not known
 * @param aspects for a change, those that it set. Any other act but a merge sets all except these, which it only presumed.
 * @param md5 of the file that it left; null for anything else
 */
public record PathEdit(
        long depth,
        PeerEvent event,
        long second,
        Act act,
        List<String> aspects,
        @Nullable Md5 md5) {
    /** Causes come before their effects, and all peers agree on the rest. */
    static final Comparator<PathEdit> ORDER =
            Comparator.comparingLong(PathEdit::depth).thenComparing(PathEdit::event);

    /** What a peer did. Stored files hold the letter. */
    public enum Act {
        CREATED('c'),
        CHANGED('e'),
        DELETED('d'),
        /** Took away a version that was kept aside, and that the peer's user therefore never saw. */
        DISPLACED('x'),
        MERGED('m'),
        /** Upheld an entry, or its absence, against another peer's change. */
        KEPT('k'),
        /** All that the first {@link PeerFormat} says of an event. */
        RECORDED('r');

        private final char letter;

        Act(char letter) {
            this.letter = letter;
        }

        private static Act of(long letter) {
            for (Act act : values()) {
                if (act.letter == letter) {
                    return act;
                }
            }
            throw new IllegalArgumentException("unknown act");
        }
    }

    boolean sets(String aspect) {
        return switch (act) {
            case CHANGED -> aspects.contains(aspect);
            case MERGED -> false;
            case CREATED, DELETED, DISPLACED, KEPT, RECORDED ->
                !aspects.contains(EntryFields.BASIC.contains(aspect) ? aspect : EntryFields.ATTRIBUTES);
        };
    }

    PathEdit by(PeerEvent other) {
        return new PathEdit(depth, other, second, act, aspects, md5);
    }

    /** Most deeds have the event and the content of their version, and those are not written twice. */
    Encoder encode(Encoder out, PeerEvent usualEvent, @Nullable Md5 usualMd5) {
        out.number(depth)
                .optional(event.equals(usualEvent) ? null : event, (to, other) -> other.encode(to))
                .number(second)
                .number(act.letter)
                .list(aspects, Encoder::text)
                .flag(Objects.equals(md5, usualMd5));
        return Objects.equals(md5, usualMd5) ? out : out.optional(md5, Encoder::md5);
    }

    static PathEdit decode(Decoder in, PeerEvent usualEvent, @Nullable Md5 usualMd5) {
        return new PathEdit(
                in.number(),
                in.flag() ? PeerEvent.decode(in) : usualEvent,
                Instant.ofEpochSecond(in.number()).getEpochSecond(),
                Act.of(in.number()),
                List.copyOf(in.list(Decoder::text)),
                in.flag() ? usualMd5 : in.optional(Decoder::md5));
    }
}
