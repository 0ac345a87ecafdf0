package fsvs.internal.sync.peer.history;

import fsvs.spool.Decoder;
import fsvs.spool.Encoder;

/** The names that an entry's uid and gid had where they were set; empty for one that had none. */
public record OwnerNamePair(String user, String group) {
    public static final OwnerNamePair UNNAMED = new OwnerNamePair("", "");

    Encoder encode(Encoder out) {
        return out.text(user).text(group);
    }

    static OwnerNamePair decode(Decoder in) {
        // A tree has many entries but few distinct names, so interning saves memory.
        return new OwnerNamePair(in.text().intern(), in.text().intern());
    }
}
