package fsvs.internal.svn.encoding;

import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.ByteArrayOutputStream;
import java.nio.charset.Charset;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * Names on disk to names in the repository and back. Subversion holds UTF-8 without control characters; each other
 * byte is written as the noncharacter U+FDD0 and two hex digits. A name that happens to hold such a sequence has its
 * own U+FDD0 escaped, so no two names collide. Every other name is stored unchanged.
 *
 * @param charset a legacy character set that names are converted from first; null for none
 */
public record NameCodec(@Nullable Charset charset) {
    private static final char MARK = 0xfdd0;

    public String encode(TreePath path) {
        String text = toUnicode(path.bytes()).toString();
        StringBuilder stored = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i += Character.charCount(text.codePointAt(i))) {
            int c = text.codePointAt(i);
            // U+FFFE and U+FFFF cannot travel in the XML of http://.
            if (isControl(c) || OsText.isRawByte(c) || c == 0xfffe || c == 0xffff || escapeAt(text, i) >= 0) {
                for (byte b : OsText.encode(Character.toString(c))) {
                    stored.append(MARK).append(HexFormat.of().withUpperCase().toHexDigits(b));
                }
            } else {
                stored.appendCodePoint(c);
            }
        }
        return stored.toString();
    }

    public TreePath decode(String stored) {
        if (charset == null && stored.indexOf(MARK) < 0) {
            return TreePath.of(stored);
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        int at = 0;
        while (at < stored.length()) {
            int escaped = escapeAt(stored, at);
            String literal = Character.toString(stored.codePointAt(at));
            bytes.writeBytes(escaped < 0 ? OsText.encode(literal) : new byte[] {(byte) escaped});
            at += escaped < 0 ? literal.length() : 3;
        }
        TreePath path = TreePath.of(fromUnicode(Bytes.of(bytes.toByteArray())));
        if (!encode(path).equals(stored)) {
            throw new Failure("Refusing the name \"" + OsText.printable(stored, "") + "\" from the repository: "
                    + (charset == null
                            ? "it is a second spelling of another name."
                            : "it cannot be written in " + charset + "."));
        }
        return path;
    }

    private static boolean isControl(int c) {
        return (c > 0 && c < 0x20) || c == 0x7f;
    }

    /** The byte that an escape at this index stands for, or -1. */
    private static int escapeAt(String text, int index) {
        if (text.charAt(index) != MARK || index + 2 >= text.length()) {
            return -1;
        }
        int high = "0123456789ABCDEF".indexOf(text.charAt(index + 1));
        int low = "0123456789ABCDEF".indexOf(text.charAt(index + 2));
        return high >= 0 && low >= 0 && (high >= 8 || isControl(high << 4 | low)) ? high << 4 | low : -1;
    }

    /** The UTF-8 for bytes in the legacy character set; bytes that are not valid in it stay. */
    public Bytes toUnicode(Bytes local) {
        if (charset == null) {
            return local;
        }
        String text = new String(local.toArray(), charset);
        return Bytes.of(text.getBytes(charset)).equals(local) ? Bytes.of(text) : local;
    }

    public Bytes fromUnicode(Bytes stored) {
        return charset == null || !charset.newEncoder().canEncode(stored.toString())
                ? stored
                : Bytes.of(stored.toString().getBytes(charset));
    }
}
