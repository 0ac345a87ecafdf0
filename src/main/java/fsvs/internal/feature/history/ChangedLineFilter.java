package fsvs.internal.feature.history;

import fsvs.tree.Bytes;
import java.util.Arrays;
import java.util.List;

/**
 * Tells that a change to a file cannot have changed how often it holds a text. That number is a sum over the lines, so
 * the text has to be in a line between the first and the last that differ. The filter has a bit for each three bytes in
 * a row of those lines, old and new.
 *
 * @param bits none for a filter that rules nothing out
 */
record ChangedLineFilter(Bytes bits) {
    static final ChangedLineFilter OPEN = new ChangedLineFilter(Bytes.EMPTY);

    private static final int RUN = 3;
    private static final int SMALLEST = 8;
    private static final int LARGEST = 16 << 10;

    static ChangedLineFilter of(byte[] old, byte[] changed) {
        int start = Math.max(0, Arrays.mismatch(old, changed));
        while (start > 0 && old[start - 1] != '\n') {
            start--;
        }
        int common = 0;
        for (int most = Math.min(old.length, changed.length) - start, same = 0;
                same < most && old[old.length - 1 - same] == changed[changed.length - 1 - same];
                same++) {
            common = old[old.length - 1 - same] == '\n' ? same : common;
        }
        int length = old.length + changed.length - 2 * (start + common);
        byte[] bits = new byte[Math.clamp(Integer.highestOneBit(length), SMALLEST, LARGEST)];
        for (byte[] text : List.of(old, changed)) {
            for (int at = start; at + RUN <= text.length - common; at++) {
                int bit = hash(text, at) & (Byte.SIZE * bits.length - 1);
                bits[bit / Byte.SIZE] |= (byte) (1 << (bit % Byte.SIZE));
            }
        }
        return new ChangedLineFilter(Bytes.of(bits));
    }

    private static int hash(byte[] text, int at) {
        return (((text[at] & 0xff) << 16 | (text[at + 1] & 0xff) << 8 | (text[at + 2] & 0xff)) * 0x9e3779b1) >>> 15;
    }

    /** What {@link #admits} takes for a text. One with a line end in it, or of under three bytes, passes every filter. */
    static int[] probesOf(Bytes sought) {
        byte[] text = sought.toArray();
        int[] probes = new int[sought.toString().contains("\n") ? 0 : Math.max(0, text.length - RUN + 1)];
        for (int at = 0; at < probes.length; at++) {
            probes[at] = hash(text, at);
        }
        return probes;
    }

    boolean admits(int[] probes) {
        for (int i = 0; i < probes.length && bits.length() > 0; i++) {
            int bit = probes[i] & (Byte.SIZE * bits.length() - 1);
            if ((bits.at(bit / Byte.SIZE) & (1 << (bit % Byte.SIZE))) == 0) {
                return false;
            }
        }
        return true;
    }
}
