package fsvs.config;

import fsvs.posix.HostFiles;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** The one reader of text that users type or save. Byte-order marks, UTF-16 and CRLF read like plain UTF-8. */
public final class TextFile {
    private TextFile() {}

    /** A line that is neither blank nor a comment, without surrounding space. */
    public record Line(String source, int number, String text) {
        /** Runs a parser on this line and names the line in its failure. */
        public <T> T parse(Function<String, T> parser) {
            try {
                return parser.apply(text);
            } catch (Failure e) {
                throw failure(e.getMessage());
            }
        }

        public Failure failure(String cause) {
            return new Failure(source + ", line " + number + ": " + cause);
        }
    }

    /** The lines of a file; none if it does not exist. */
    public static List<Line> read(String path) {
        byte[] bytes = HostFiles.read(path);
        return bytes == null ? List.of() : lines(path, bytes);
    }

    public static List<Line> lines(String source, byte[] bytes) {
        List<Line> lines = new ArrayList<>();
        int number = 0;
        for (String line : decode(source, bytes).split("\n", -1)) {
            String text = strip(line);
            number++;
            if (!text.isEmpty() && !text.startsWith("#")) {
                lines.add(new Line(source, number, text));
            }
        }
        return lines;
    }

    /** The whole text, with line ends as LF. Bytes that are not UTF-8 are kept as {@link OsText} does. */
    public static String decode(String source, byte[] bytes) {
        String text = unmarked(bytes);
        if (text.indexOf(0) >= 0) {
            throw new Failure(source + " holds NUL bytes, so it is not text. Save it as UTF-8.");
        }
        return text.replace("\r\n", "\n").replace('\r', '\n');
    }

    /** The text without its byte-order mark. */
    static String unmarked(byte[] bytes) {
        int first = bytes.length < 2 || bytes.length % 2 != 0 ? -1 : (bytes[0] & 0xff) << 8 | (bytes[1] & 0xff);
        String text;
        if (first == 0xfffe || (first > 0xff && (first & 0xff) == 0 && bytes[bytes.length - 1] == 0)) {
            text = new String(bytes, StandardCharsets.UTF_16LE);
        } else if (first == 0xfeff || (first > 0 && first <= 0xff)) {
            text = new String(bytes, StandardCharsets.UTF_16BE);
        } else {
            text = OsText.decode(bytes);
        }
        return !text.isEmpty() && text.charAt(0) == 0xfeff ? text.substring(1) : text;
    }

    /** Without surrounding space, the no-break kind included. A space after a backslash stays. */
    static String strip(String line) {
        int from = 0;
        int to = line.length();
        while (from < to && isSpace(line.charAt(from))) {
            from++;
        }
        while (to > from && isSpace(line.charAt(to - 1)) && !line.startsWith("\\ ", to - 2)) {
            to--;
        }
        return line.substring(from, to);
    }

    private static boolean isSpace(char c) {
        return Character.isWhitespace(c) || Character.isSpaceChar(c);
    }
}
