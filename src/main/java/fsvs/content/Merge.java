package fsvs.content;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import fsvs.tree.Bytes;
import fsvs.tree.OsText;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** The three-way merge of a text. Edits that overlap or touch, and differ, are kept side by side between markers. */
public record Merge(Bytes text, boolean clean) {
    /** One of the three versions, with the name that markers give it. */
    public record Version(String label, Lines lines) {}

    public static Merge of(Version mine, Version base, Version theirs) {
        Side left = new Side(base.lines(), mine.lines());
        Side right = new Side(base.lines(), theirs.lines());
        List<String> common = base.lines().list();
        StringBuilder out = new StringBuilder();
        boolean clean = true;
        int done = 0;
        while (left.nextStart() != Integer.MAX_VALUE || right.nextStart() != Integer.MAX_VALUE) {
            int from = Math.min(left.nextStart(), right.nextStart());
            int leftFrom = from + left.shift;
            int rightFrom = from + right.shift;
            int to = from;
            while (left.nextStart() <= to || right.nextStart() <= to) {
                to = Math.max(to, (left.nextStart() <= to ? left : right).take());
            }
            List<String> original = common.subList(from, to);
            List<String> ours = mine.lines().list().subList(leftFrom, to + left.shift);
            List<String> others = theirs.lines().list().subList(rightFrom, to + right.shift);
            common.subList(done, from).forEach(out::append);
            if (ours.equals(original) || others.equals(original) || ours.equals(others)) {
                (ours.equals(original) ? others : ours).forEach(out::append);
            } else {
                clean = false;
                section(out, "<<<<<<< " + mine.label(), ours);
                section(out, "||||||| " + base.label(), original);
                section(out, "=======", others);
                section(out, ">>>>>>> " + theirs.label(), List.of());
            }
            done = to;
        }
        common.subList(done, common.size()).forEach(out::append);
        return new Merge(Bytes.of(out.toString().getBytes(ISO_8859_1)), clean);
    }

    private static void section(StringBuilder out, String marker, List<String> lines) {
        out.append(new String(OsText.encode(marker), ISO_8859_1)).append('\n');
        lines.forEach(out::append);
        out.append(out.charAt(out.length() - 1) == '\n' ? "" : "\n");
    }

    /** One side's edits, taken in order. */
    private static final class Side {
        private final Deque<Lines.Edit> edits;
        /** How far the edits taken so far have moved the later lines. */
        private int shift;

        Side(Lines base, Lines changed) {
            edits = new ArrayDeque<>(base.editsTo(changed));
        }

        int nextStart() {
            return edits.isEmpty() ? Integer.MAX_VALUE : edits.getFirst().from();
        }

        /** Takes the next edit and returns where it ends in the base. */
        int take() {
            Lines.Edit edit = edits.removeFirst();
            shift = edit.newTo() - edit.to();
            return edit.to();
        }
    }
}
