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
 * One step in the history of a path.
 *
 * @param depth greater than that of every edit which its peer knew
 * @param second the time by that peer's clock, only for people to read; 0 if it is not known
 * @param fields for a change, the fields that it set. A merge sets none. Any other act sets all fields except these,
 *     for which it only filled in defaults.
 * @param md5 the digest of the resulting file; null for anything else
 */
public record PathEdit(
        long depth,
        PeerEvent event,
        long second,
        Act act,
        List<String> fields,
        @Nullable Md5 md5) {
    /** Causes come before their effects, and all peers agree on the rest. */
    static final Comparator<PathEdit> ORDER =
            Comparator.comparingLong(PathEdit::depth).thenComparing(PathEdit::event);

    /** What a peer did. Stored files hold the letter. */
    public enum Act {
        CREATED('c'),
        CHANGED('e'),
        DELETED('d'),
        /** Replaced or deleted a version that was kept aside, which the peer's user therefore never saw. */
        DISPLACED('x'),
        MERGED('m'),
        /** Upheld an entry, or its absence, against another peer's change. */
        KEPT('k'),
        /** An event read from the first {@link PeerFormat}, which does not say what was done. */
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

    boolean sets(String field) {
        return switch (act) {
            case CHANGED -> fields.contains(field);
            case MERGED -> false;
            case CREATED, DELETED, DISPLACED, KEPT, RECORDED ->
                !fields.contains(EntryFields.BASIC.contains(field) ? field : EntryFields.ATTRIBUTES);
        };
    }

    PathEdit by(PeerEvent other) {
        return new PathEdit(depth, other, second, act, fields, md5);
    }

    /** Most edits have the same event and content as their version, and those are not written twice. */
    Encoder encode(Encoder out, PeerEvent usualEvent, @Nullable Md5 usualMd5) {
        out.number(depth)
                .optional(event.equals(usualEvent) ? null : event, (to, other) -> other.encode(to))
                .number(second)
                .number(act.letter)
                .list(fields, Encoder::text)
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
