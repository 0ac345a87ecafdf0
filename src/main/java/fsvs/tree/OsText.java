package fsvs.tree;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.HexFormat;

/**
 * Lossless conversion between the bytes of the operating system and strings. Valid UTF-8 is decoded; any other byte
 * {@code b} becomes the lone surrogate {@code U+DC00 + b}, which no valid text contains.
 */
public final class OsText {
    private static final int ESCAPE_BASE = 0xdc00;

    private OsText() {}

    public static String decode(byte[] bytes) {
        String plain = new String(bytes, UTF_8);
        if (plain.indexOf(0xfffd) < 0) {
            return plain;
        }
        StringBuilder text = new StringBuilder(bytes.length);
        int at = 0;
        while (at < bytes.length) {
            int length = sequenceLength(bytes, at);
            if (length == 0) {
                text.append((char) (ESCAPE_BASE + (bytes[at++] & 0xff)));
            } else {
                text.append(new String(bytes, at, length, UTF_8));
                at += length;
            }
        }
        return text.toString();
    }

    public static byte[] encode(String text) {
        if (isUnicode(text)) {
            return text.getBytes(UTF_8);
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        text.codePoints().forEach(c -> {
            if (isRawByte(c)) {
                bytes.write(c - ESCAPE_BASE);
            } else {
                bytes.writeBytes(Character.toString(c).getBytes(UTF_8));
            }
        });
        return bytes.toByteArray();
    }

    /** Whether the text came from valid UTF-8. */
    public static boolean isUnicode(String text) {
        for (int i = 0; i < text.length(); i++) {
            if (isRawByte(text.charAt(i)) && (i == 0 || !Character.isHighSurrogate(text.charAt(i - 1)))) {
                return false;
            }
        }
        return true;
    }

    /** Whether a code point stands for a byte that was not UTF-8. */
    public static boolean isRawByte(int codePoint) {
        return codePoint >= ESCAPE_BASE + 0x80 && codePoint <= ESCAPE_BASE + 0xff;
    }

    /** The text with control characters and stray bytes written as {@code \xNN}, except those in {@code kept}. */
    public static String printable(String text, String kept) {
        StringBuilder shown = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i += Character.charCount(text.codePointAt(i))) {
            int c = text.codePointAt(i);
            if ((Character.isISOControl(c) || isRawByte(c)) && kept.indexOf(c) < 0) {
                appendEscaped(shown, c);
            } else {
                shown.appendCodePoint(c);
            }
        }
        return shown.toString();
    }

    /**
     * The text with bidirectional controls written as {@code \xNN}, since a terminal would reorder what follows them. It
     * is apart from {@link #printable}, which also decides what may be stored.
     */
    public static String inReadingOrder(String text) {
        StringBuilder shown = null;
        int copied = 0;
        for (int i = 0; i < text.length(); i++) {
            if (isBidiControl(text.charAt(i))) {
                shown = shown == null ? new StringBuilder() : shown;
                appendEscaped(shown.append(text, copied, i), text.charAt(i));
                copied = i + 1;
            }
        }
        return shown == null ? text : shown.append(text, copied, text.length()).toString();
    }

    private static boolean isBidiControl(char c) {
        return c == 0x61c || c == 0x200e || c == 0x200f || (c >= 0x202a && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
    }

    private static void appendEscaped(StringBuilder shown, int codePoint) {
        for (byte b : encode(Character.toString(codePoint))) {
            shown.append("\\x").append(HexFormat.of().toHexDigits(b));
        }
    }

    /** The length of the well-formed UTF-8 sequence at an offset, or 0. */
    private static int sequenceLength(byte[] bytes, int at) {
        int lead = bytes[at] & 0xff;
        int length = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
        if (at + length > bytes.length) {
            return 0;
        }
        byte[] again = new String(bytes, at, length, UTF_8).getBytes(UTF_8);
        return Arrays.equals(again, 0, again.length, bytes, at, at + length) ? length : 0;
    }
}
