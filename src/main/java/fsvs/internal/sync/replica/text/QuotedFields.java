package fsvs.internal.sync.replica.text;

import fsvs.config.TextFile;
import fsvs.posix.HostFiles;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Lines of fields, quoted as Plan 9 does. A quoted field may hold line ends, so a record can span lines. */
public final class QuotedFields {
    /** The longest record, in bytes. */
    public static final int LIMIT = 128 * 1024;

    private static final Pattern WHOLE_LINE = Pattern.compile(" [0-9]+ [0-9]+\r?\n");

    private final String source;
    private final InputStream in;
    private final boolean converted;
    private int number = 1;
    private long offset;

    /**
     * One record that is not blank.
     *
     * @param offset where it starts, in bytes
     * @param ended whether its line end has been written
     * @param quoteOpen whether the input ends inside its quotes
     */
    public record Line(String source, int number, long offset, List<String> fields, boolean ended, boolean quoteOpen) {
        public Failure failure(String cause) {
            return new Failure(source + ", line " + number + ": " + cause);
        }

        /**
         * Whether the line was cut off while it was written. A stray quote, which swallows whole lines, is not that.
         */
        public boolean isTorn() {
            return !ended
                    && fields.stream()
                            .noneMatch(field -> WHOLE_LINE.matcher(field).find());
        }

        /** Runs a parser on the fields and names the line in its failure. */
        public <T> T parse(Function<List<String>, T> parser) {
            if (quoteOpen) {
                throw failure("A quote is not closed.");
            }
            try {
                if (fields.stream().anyMatch(field -> field.indexOf(0) >= 0)) {
                    throw new Failure("It holds NUL bytes, so it is not text.");
                }
                return parser.apply(fields);
            } catch (Failure e) {
                throw failure(e.getMessage());
            }
        }
    }

    /** UTF-8 is streamed and keeps its exact bytes; UTF-16 goes through {@link TextFile}. The caller closes the stream. */
    public QuotedFields(String source, InputStream stream) {
        this.source = source;
        try {
            InputStream buffered = new BufferedInputStream(stream, 64 * 1024);
            buffered.mark(3);
            String start = HexFormat.of().formatHex(buffered.readNBytes(3));
            if (start.equals("efbbbf")) {
                offset = 3;
            } else {
                buffered.reset();
            }
            converted = start.matches("(fffe|feff|00(?!00)..|(?!00)..00).*");
            in = converted
                    ? new ByteArrayInputStream(OsText.encode(TextFile.decode(source, whole(buffered))))
                    : buffered;
        } catch (IOException e) {
            throw unreadable(e);
        }
    }

    private byte[] whole(InputStream stream) throws IOException {
        byte[] bytes = stream.readNBytes(HostFiles.READ_LIMIT + 1);
        if (bytes.length > HostFiles.READ_LIMIT) {
            throw new Failure(source + " is larger than the limit of " + (HostFiles.READ_LIMIT >> 20)
                    + " MiB for UTF-16. Save it as UTF-8.");
        }
        return bytes;
    }

    private Failure unreadable(IOException e) {
        return new Failure("Cannot read " + source + ": " + e.getMessage(), e);
    }

    /** Whether the input was converted from UTF-16, so that the offsets do not match the file. */
    public boolean converted() {
        return converted;
    }

    /** Null at the end of the input. */
    @Nullable
    public Line next() {
        try {
            Line line = read();
            while (line.fields().isEmpty() && line.ended()) {
                line = read();
            }
            return line.fields().isEmpty() ? null : line;
        } catch (IOException e) {
            throw unreadable(e);
        }
    }

    private Line read() throws IOException {
        int first = number;
        long start = offset;
        List<String> fields = new ArrayList<>();
        Field field = new Field();
        while (true) {
            int c = in.read();
            if (c >= 0 && ++offset - start > LIMIT) {
                throw new Failure(source + ", line " + first + ": "
                        + (field.quoted ? "A quote is not closed within " : "It is longer than ") + LIMIT + " bytes.");
            }
            if (c == '\'' && field.quoted && skip('\'')) {
                field.add(c);
            } else if (c == '\'') {
                field.quote();
            } else if (c >= 0 && (field.quoted || " \t\r\n".indexOf(c) < 0)) {
                number += c == '\n' ? 1 : 0;
                field.add(c);
            } else if (c == ' ' || c == '\t') {
                field.end(fields);
            } else {
                field.end(fields);
                endLine(c);
                return new Line(source, first, start, fields, c >= 0, field.quoted);
            }
        }
    }

    private void endLine(int last) throws IOException {
        if (last == '\r') {
            skip('\n');
        }
        number++;
    }

    /** The field that is being read. Quotes can begin one that stays empty. */
    private static final class Field {
        private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        private boolean begun;
        private boolean quoted;

        void add(int c) {
            bytes.write(c);
            begun = true;
        }

        void quote() {
            quoted = !quoted;
            begun = true;
        }

        void end(List<String> fields) {
            if (begun) {
                fields.add(OsText.decode(bytes.toByteArray()));
            }
            bytes.reset();
            begun = false;
        }
    }

    private boolean skip(int expected) throws IOException {
        in.mark(1);
        if (in.read() == expected) {
            offset++;
            return true;
        }
        in.reset();
        return false;
    }

    public static String quote(String field) {
        // At the start of a file, U+FEFF or a raw byte could be taken for a byte-order mark.
        boolean plain = !field.isEmpty()
                && field.charAt(0) != 0xfeff
                && !OsText.isRawByte(field.charAt(0))
                && field.chars().noneMatch(c -> c <= ' ' || c == '\'' || Character.isISOControl(c));
        return plain ? field : "'" + field.replace("'", "''") + "'";
    }

    public static long number(String what, String field) {
        int digits = field.length() - (field.startsWith("-") ? 1 : 0);
        if (digits < 1
                || digits > 16
                || !field.chars().skip(field.length() - digits).allMatch(c -> c >= '0' && c <= '9')) {
            throw new Failure("The " + what + " \"" + excerpt(field) + "\" is not a number of at most 16 digits.");
        }
        return Long.parseLong(field);
    }

    public static Failure wrongCount(int count, String form) {
        return new Failure(
                "It has " + count + (count == 1 ? " field" : " fields") + ", not those of \"" + form + "\".");
    }

    public static String excerpt(String field) {
        return OsText.printable(field.length() > 40 ? field.substring(0, 40) + "..." : field, "");
    }
}
