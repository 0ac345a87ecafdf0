package fsvs.content;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.github.difflib.algorithm.myers.MyersDiffWithLinearSpace;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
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
        // A line that only one side has cannot match. Leaving those out keeps unrelated texts from taking quadratic
        // time.
        int[] mine = sharedWith(other);
        int[] theirs = other.sharedWith(this);
        boolean[] removed = allBut(mine, list.size());
        boolean[] added = allBut(theirs, other.list.size());
        for (var change : new MyersDiffWithLinearSpace<String>().computeDiff(pick(mine), other.pick(theirs), null)) {
            for (int i = change.startOriginal; i < change.endOriginal; i++) {
                removed[mine[i]] = true;
            }
            for (int i = change.startRevised; i < change.endRevised; i++) {
                added[theirs[i]] = true;
            }
        }
        List<Edit> edits = new ArrayList<>();
        for (int a = 0, b = 0; a < removed.length || b < added.length; a++, b++) {
            int from = a;
            int newFrom = b;
            while (a < removed.length && removed[a]) {
                a++;
            }
            while (b < added.length && added[b]) {
                b++;
            }
            if (a > from || b > newFrom) {
                edits.add(new Edit(from, a, newFrom, b));
            }
        }
        return edits;
    }

    private int[] sharedWith(Lines other) {
        Set<String> known = new HashSet<>(other.list);
        return IntStream.range(0, list.size())
                .filter(i -> known.contains(list.get(i)))
                .toArray();
    }

    private List<String> pick(int[] indexes) {
        return Arrays.stream(indexes).mapToObj(list::get).toList();
    }

    private static boolean[] allBut(int[] indexes, int size) {
        boolean[] marked = new boolean[size];
        Arrays.fill(marked, true);
        for (int index : indexes) {
            marked[index] = false;
        }
        return marked;
    }
}
