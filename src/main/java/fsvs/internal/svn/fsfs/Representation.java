package fsvs.internal.svn.fsfs;

import fsvs.tree.Md5;
import java.security.MessageDigest;
import org.jspecify.annotations.Nullable;

/**
 * Where a text, a directory's entries or a node's properties lie.
 *
 * @param size of the stored form
 * @param line how a node refers to it
 */
public record Representation(
        long revision,
        long address,
        long size,
        long expandedSize,
        @Nullable Md5 md5,
        String line) {
    /** Reads {@code REVISION ADDRESS SIZE [EXPANDED-SIZE MD5 ...]}. */
    static Representation parse(String line) {
        long[] numbers = new long[4];
        int at = 0;
        for (int i = 0; i < numbers.length && (i < 3 || at < line.length()); i++) {
            int end = fieldEnd(line, at);
            numbers[i] = Long.parseLong(line, at, end, 10);
            at = end + 1;
        }
        Md5 md5 = at < line.length() ? Md5.parse(line.substring(at, fieldEnd(line, at))) : null;
        return new Representation(numbers[0], numbers[1], numbers[2], numbers[3], md5, line);
    }

    private static int fieldEnd(String line, int from) {
        int space = line.indexOf(' ', from);
        return space < 0 ? line.length() : space;
    }

    /** Fails unless the bytes that were read have the recorded MD5. */
    public void check(MessageDigest read) {
        Md5 actual = Md5.ofDigest(read.digest());
        if (md5 != null && !md5.equals(actual)) {
            throw new IllegalArgumentException("wrong MD5");
        }
    }
}
