package fsvs.peer.history;

import fsvs.spool.Decoder;
import fsvs.spool.Encoder;

/** The names that an entry's uid and gid had where they were set; empty for one that had none. */
public record Holders(String user, String group) {
    public static final Holders UNNAMED = new Holders("", "");

    Encoder encode(Encoder out) {
        return out.text(user).text(group);
    }

    static Holders decode(Decoder in) {
        // A tree has few of them, and many entries.
        return new Holders(in.text().intern(), in.text().intern());
    }
}
