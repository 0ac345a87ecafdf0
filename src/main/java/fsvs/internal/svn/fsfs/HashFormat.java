package fsvs.internal.svn.fsfs;

import static java.nio.charset.StandardCharsets.US_ASCII;

import fsvs.tree.Bytes;
import fsvs.tree.OsText;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

/** The form of properties and directories: {@code K length NAME V length VALUE ... END}, with a line end after each part. */
public final class HashFormat {
    private HashFormat() {}

    public static Map<String, Bytes> parse(byte[] bytes) {
        Map<String, Bytes> pairs = new LinkedHashMap<>();
        String name = null;
        for (int at = 0; bytes[at] != 'E'; ) {
            int length = 0;
            for (at += 2; bytes[at] != '\n'; at++) {
                length = Math.addExact(Math.multiplyExact(length, 10), bytes[at] - '0');
            }
            int start = Objects.checkFromIndexSize(at + 1, length, bytes.length);
            if (name == null) {
                name = OsText.decode(Arrays.copyOfRange(bytes, start, start + length));
            } else {
                pairs.put(name, Bytes.of(bytes, start, start + length));
                name = null;
            }
            at += length + 2;
        }
        return pairs;
    }

    public static byte[] format(Map<String, Bytes> pairs) {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        pairs.forEach((name, value) -> {
            byte[] key = OsText.encode(name);
            text.writeBytes(("K " + key.length + "\n").getBytes(US_ASCII));
            text.writeBytes(key);
            text.writeBytes(("\nV " + value.length() + "\n").getBytes(US_ASCII));
            text.writeBytes(value.toArray());
            text.write('\n');
        });
        text.writeBytes("END\n".getBytes(US_ASCII));
        return text.toByteArray();
    }
}
