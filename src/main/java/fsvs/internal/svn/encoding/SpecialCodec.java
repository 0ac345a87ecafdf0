package fsvs.internal.svn.encoding;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Kind;
import fsvs.tree.OsText;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The text by which the repository holds an entry that is neither file nor directory. */
public final class SpecialCodec {
    /** No link target is longer than PATH_MAX, also after conversion from a legacy character set. */
    public static final int LIMIT = 16384;

    private static final String LINK = "link ";

    private SpecialCodec() {}

    /** A FIFO is an empty file, which other clients can read. */
    public static byte[] of(Content content) {
        return switch (content) {
            case Content.Symlink link -> OsText.encode(LINK + link.target());
            case Content.Device device ->
                ((device.kind() == Kind.CHAR_DEVICE ? "cdev 0x" : "bdev 0x") + Integer.toHexString(device.major())
                                + ":0x" + Integer.toHexString(device.minor()))
                        .getBytes(US_ASCII);
            case Content.Fifo _ -> new byte[0];
            case Content.File _, Content.Directory _ -> throw new IllegalArgumentException("not special: " + content);
        };
    }

    /** Null if the text describes no link or device. */
    public static @Nullable Content parse(byte[] bytes) {
        String text = new String(bytes, ISO_8859_1);
        if (text.startsWith(LINK) && text.length() > LINK.length() && text.indexOf(0) < 0) {
            return new Content.Symlink(Bytes.of(bytes, LINK.length(), bytes.length));
        }
        Matcher device = Pattern.compile("([bc])dev[ :]0x([0-9a-fA-F]{1,3}):0x([0-9a-fA-F]{1,5})\\s*")
                .matcher(text);
        return !device.matches()
                ? null
                : new Content.Device(
                        device.group(1).equals("c") ? Kind.CHAR_DEVICE : Kind.BLOCK_DEVICE,
                        Integer.parseInt(device.group(2), 16),
                        Integer.parseInt(device.group(3), 16));
    }
}
