package fsvs.content;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A text as its lines, each with its line end, one character per byte. */
public record Lines(List<String> list) {
    /** Larger files are treated as binary, since comparing lines needs them in memory. */
    public static final int SIZE_LIMIT = 32 << 20;

    /** Lines {@code [from, to)} of the old text became lines {@code [newFrom, newTo)} of the new one. */
    record Edit(int from, int to, int newFrom, int newTo) {}

    /** Null if the bytes are binary: too many, or with a NUL among them. */
    public static @Nullable Lines of(byte[] bytes) {
        String text = new String(bytes, ISO_8859_1);
        if (bytes.length > SIZE_LIMIT || text.indexOf(0) >= 0) {
            return null;
        }
        List<String> lines = new ArrayList<>();
        for (int start = 0; start < text.length(); start += lines.getLast().length()) {
            int end = text.indexOf('\n', start);
            lines.add(text.substring(start, end < 0 ? text.length() : end + 1));
        }
        return new Lines(lines);
    }

    /** The edits that turn this text into another, in order. */
    List<Edit> editsTo(Lines other) {
        LineAlignment common = LineAlignment.of(list, other.list);
        List<Edit> edits = new ArrayList<>();
        int from = 0;
        int newFrom = 0;
        while (from < list.size() || newFrom < other.list.size()) {
            int to = common.nextInOld(from);
            int newTo = common.nextInNew(newFrom);
            if (to > from || newTo > newFrom) {
                edits.add(new Edit(from, to, newFrom, newTo));
            }
            from = to + 1;
            newFrom = newTo + 1;
        }
        return edits;
    }
}
