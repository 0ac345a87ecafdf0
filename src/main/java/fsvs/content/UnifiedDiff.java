package fsvs.content;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.List;

/** The hunks that {@code diff -pu} prints. */
public final class UnifiedDiff {
    private static final int CONTEXT = 3;
    private static final int HEADING_WIDTH = 40;

    private final Lines old;
    private final Lines changed;
    private final StringBuilder out = new StringBuilder();
    private String heading = "";
    private int headingSearched;

    private UnifiedDiff(Lines old, Lines changed) {
        this.old = old;
        this.changed = changed;
    }

    /** Empty if the texts are equal. */
    public static byte[] hunks(Lines old, Lines changed) {
        UnifiedDiff diff = new UnifiedDiff(old, changed);
        List<Lines.Edit> edits = old.editsTo(changed);
        int first = 0;
        for (int i = 1; i <= edits.size(); i++) {
            if (i == edits.size() || edits.get(i).from() - edits.get(i - 1).to() > 2 * CONTEXT) {
                diff.hunk(edits.subList(first, i));
                first = i;
            }
        }
        return diff.out.toString().getBytes(ISO_8859_1);
    }

    private void hunk(List<Lines.Edit> edits) {
        int before = Math.min(CONTEXT, edits.getFirst().from());
        int after = Math.min(CONTEXT, old.list().size() - edits.getLast().to());
        int at = edits.getFirst().from() - before;
        String oldRange = range(at, edits.getLast().to() + after);
        String newRange =
                range(edits.getFirst().newFrom() - before, edits.getLast().newTo() + after);
        out.append("@@ -" + oldRange + " +" + newRange + " @@" + headingBefore(at) + "\n");
        for (Lines.Edit edit : edits) {
            lines(' ', old, at, edit.from());
            lines('-', old, edit.from(), edit.to());
            lines('+', changed, edit.newFrom(), edit.newTo());
            at = edit.to();
        }
        lines(' ', old, at, at + after);
    }

    private static String range(int from, int to) {
        return to == from + 1 ? Integer.toString(to) : (to == from ? from : from + 1) + "," + (to - from);
    }

    /** The nearest earlier line that starts like the name of a function or section. */
    private String headingBefore(int line) {
        for (; headingSearched < line; headingSearched++) {
            String text = old.list().get(headingSearched);
            char first = text.charAt(0);
            if (first == '$' || first == '_' || (first < 0x80 && Character.isLetter(first))) {
                heading = " "
                        + text.substring(0, Math.min(HEADING_WIDTH, text.length()))
                                .stripTrailing();
            }
        }
        return heading;
    }

    private void lines(char mark, Lines text, int from, int to) {
        for (String line : text.list().subList(from, to)) {
            out.append(mark).append(line).append(line.endsWith("\n") ? "" : "\n\\ No newline at end of file\n");
        }
    }
}
