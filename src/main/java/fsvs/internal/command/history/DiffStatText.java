package fsvs.internal.command.history;

import fsvs.internal.command.PlainTreeArguments;
import fsvs.internal.command.output.Colour;
import fsvs.internal.command.output.MetadataText;
import fsvs.internal.command.output.Output;
import fsvs.internal.command.output.StatusJson;
import fsvs.internal.copy.remote.EntryChange;
import fsvs.internal.feature.history.VersionTexts;
import fsvs.internal.feature.history.VersionTexts.Comparison.ByLines;
import fsvs.internal.svn.history.PastEntry;
import fsvs.scan.Delta;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Prints a line for each entry that a revision changed, and their sum. */
record DiffStatText(Output output, boolean coloured) {
    private static final int WIDEST_NAME = 50;
    private static final int WIDEST_BAR = 20;

    /** @param lines null where they cannot be counted */
    private record Row(String name, @Nullable ByLines lines, String notes) {
        int count() {
            return lines == null ? 0 : lines.added() + lines.removed();
        }
    }

    void print(List<EntryChange> changes, VersionTexts texts) {
        List<Row> rows = changes.stream()
                .map(change -> rowOf(change, texts.compare(change)))
                .toList();
        int nameWidth = Math.min(
                WIDEST_NAME,
                rows.stream().mapToInt(row -> row.name().length()).max().orElse(0));
        int most = rows.stream().mapToInt(Row::count).max().orElse(0);
        long added = 0;
        long removed = 0;
        for (Row row : rows) {
            ByLines lines = row.lines();
            String count = lines == null ? "-" : Integer.toString(row.count());
            String bars = lines == null
                    ? ""
                    : bar("+", lines.added(), most, Colour.GREEN) + bar("-", lines.removed(), most, Colour.RED);
            output.line(" " + row.name()
                    + " ".repeat(Math.max(0, nameWidth - row.name().length())) + " | "
                    + " ".repeat(Integer.toString(most).length() - count.length()) + count
                    + (bars.isEmpty() ? "" : " " + bars)
                    + (row.notes().isEmpty() ? "" : " (" + output.safe(row.notes()) + ")"));
            added += lines == null ? 0 : lines.added();
            removed += lines == null ? 0 : lines.removed();
        }
        output.line(" " + rows.size() + (rows.size() == 1 ? " entry" : " entries") + " changed, " + added
                + (added == 1 ? " line" : " lines") + " added, " + removed + " removed");
    }

    private String bar(String sign, int count, int most, Colour colour) {
        String bar = sign.repeat(most <= WIDEST_BAR ? count : (int) Math.ceilDiv((long) count * WIDEST_BAR, most));
        return coloured && !bar.isEmpty() ? colour.paint(bar) : bar;
    }

    private Row rowOf(EntryChange change, VersionTexts.Comparison comparison) {
        PastEntry before = change.before();
        String name = (before != null && change.isRename() ? nameOf(before) + " => " : "") + nameOf(change.latest());
        List<String> notes = notesOn(change);
        if (comparison instanceof ByLines lines) {
            return new Row(name, new ByLines(Bytes.EMPTY, lines.added(), lines.removed()), String.join(", ", notes));
        }
        notes.add(comparison instanceof VersionTexts.Comparison.Binary ? "binary" : "encrypted");
        return new Row(name, null, String.join(", ", notes));
    }

    private String nameOf(PastEntry side) {
        return output.safe(Output.escaped(PlainTreeArguments.shown(side.path()))) + (side.isDirectory() ? "/" : "");
    }

    private static List<String> notesOn(EntryChange change) {
        PastEntry before = change.before();
        PastEntry after = change.after();
        if (before == null || after == null) {
            return new ArrayList<>(List.of(before == null ? "new" : "deleted"));
        }
        Entry old = before.entry();
        Entry now = after.entry();
        List<String> notes = new ArrayList<>();
        if (old.kind() != now.kind()
                || (now.kind() != Kind.FILE && !old.content().equals(now.content()))) {
            String was = old.kind() == now.kind() ? "" : "was a " + MetadataText.typeName(old.kind()) + ", ";
            notes.add(was + "now " + MetadataLines.typeOf(now.content()));
        }
        Set<Delta> deltas = change.deltas();
        for (Delta delta : deltas) {
            switch (delta) {
                case MODE ->
                    notes.add("mode " + MetadataText.mode(old.metadata().mode()) + " -> "
                            + MetadataText.mode(now.metadata().mode()));
                case OWNER, GROUP, ATTRIBUTES, PROPERTIES -> notes.add(StatusJson.word(delta));
                default -> {}
            }
        }
        if (deltas.equals(Set.of(Delta.MTIME)) && !change.isRename()) {
            notes.add("mtime");
        }
        return notes;
    }
}
