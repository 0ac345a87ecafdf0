package fsvs.internal.feature.history;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import fsvs.content.ByteSink;
import fsvs.tree.Bytes;

/** Counts how often a text occurs, without overlap, in what is written to it. */
final class OccurrenceCounter extends ByteSink {
    private final String sought;

    /** The end of what was written, in which an occurrence may have begun. Both hold one character for each byte. */
    private String rest = "";

    private long count;

    OccurrenceCounter(Bytes sought) {
        this.sought = new String(sought.toArray(), ISO_8859_1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        String text = rest.concat(new String(bytes, offset, length, ISO_8859_1));
        int from = 0;
        for (int at = text.indexOf(sought); at >= 0; at = text.indexOf(sought, from)) {
            count++;
            from = at + sought.length();
        }
        rest = text.substring(Math.max(from, text.length() - sought.length() + 1));
    }

    long count() {
        return count;
    }
}
