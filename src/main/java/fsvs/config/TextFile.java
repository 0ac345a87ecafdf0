package fsvs.config;

import fsvs.posix.HostFiles;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.Warning;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Iterator;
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

        /** As {@link #parse}; a line that is refused is tried again without a comment at its end and quotes round it. */
        public <T> T parseAsMeant(Function<String, T> parser) {
            return parse(typed -> CommentAndQuoteParser.parse(typed, parser));
        }

        public Failure failure(String cause) {
            return new Failure(located(cause));
        }

        /** Says that the line, which is taken as it stands, may have been meant otherwise. */
        void warn(Monitor monitor, String warning) {
            monitor.warn(Warning.TYPED_LINE, located(warning));
        }

        String located(String message) {
            return source + ", line " + number + ": " + message;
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
        // One at a time, since a file may be millions of empty ones.
        for (Iterator<String> all = decode(source, bytes).lines().iterator(); all.hasNext(); ) {
            String line = all.next();
            number++;
            if (!isIdle(line)) {
                lines.add(new Line(source, number, strip(line)));
            }
        }
        return lines;
    }

    /** Whether a line is blank or a comment. */
    static boolean isIdle(String line) {
        String text = strip(line);
        return text.isEmpty() || text.startsWith("#");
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

    static boolean isSpace(char c) {
        return Character.isWhitespace(c) || Character.isSpaceChar(c);
    }
}
