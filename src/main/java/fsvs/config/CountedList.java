package fsvs.config;

import fsvs.posix.HostFiles;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The form of {@code Urls} and {@code Ign}: items that each end in NUL LF, in {@code Ign} after a line with their count. A
 * line that someone has typed in has no NUL, and need not have been counted.
 */
final class CountedList {
    private final String path;
    private final Predicate<String> beginsItem;
    private final List<TextFile.Line> items = new ArrayList<>();
    /** The lines since the last NUL that are neither blank nor comments. */
    private final List<TextFile.Line> open = new ArrayList<>();

    private @Nullable String count;
    private int terminated;

    private CountedList(String path, Predicate<String> beginsItem) {
        this.path = path;
        this.beginsItem = beginsItem;
    }

    /**
     * The items of a file; none if it does not exist.
     *
     * @param beginsItem tells the line of a stored item from the rest of one that holds a line break
     */
    static List<TextFile.Line> read(String path, Predicate<String> beginsItem, String remedy) {
        byte[] bytes = HostFiles.read(path);
        return bytes == null ? List.of() : parse(path, bytes, beginsItem, remedy);
    }

    static List<TextFile.Line> parse(String path, byte[] bytes, Predicate<String> beginsItem, String remedy) {
        String text = TextFile.unmarked(bytes);
        CountedList list = new CountedList(path, beginsItem);
        list.read(text);
        if (!list.isWhole(text)) {
            throw new Failure(
                    "\"" + path + "\" is cut off, or its first line does not count the items that follow.\n" + remedy);
        }
        list.items.addAll(list.open);
        return list.items;
    }

    private void read(String text) {
        int number = 1;
        int lineStart = 0;
        int itemStart = 0;
        for (int at = 0; at <= text.length(); at++) {
            char c = at == text.length() ? '\n' : text.charAt(at);
            if (c == '\0' || c == '\n' || c == '\r') {
                itemStart = open.isEmpty() ? lineStart : itemStart;
                String line = text.substring(lineStart, at);
                if (c == '\0') {
                    endItem(new TextFile.Line(path, number, line.stripLeading()), text.substring(itemStart, at));
                } else if (!TextFile.isIdle(line)) {
                    endLine(new TextFile.Line(path, number, TextFile.strip(line)));
                }
                number += c == '\n' || (c == '\r' && !text.startsWith("\n", at + 1)) ? 1 : 0;
                lineStart = at + 1;
            }
        }
    }

    private void endLine(TextFile.Line line) {
        boolean first = count == null && items.isEmpty() && open.isEmpty();
        String digits = first ? CommentAndQuoteParser.withoutComment(line.text()) : "";
        if (!digits.isEmpty() && digits.length() < 10 && digits.chars().allMatch(c -> c >= '0' && c <= '9')) {
            count = digits;
        } else {
            open.add(line);
        }
    }

    /**
     * @param whole all the text since the last item, which is used if its lines turn out to be one item
     */
    private void endItem(TextFile.Line last, String whole) {
        if (open.isEmpty() && last.text().isBlank()) {
            return;
        }
        terminated++;
        boolean disabled = last.text().startsWith("#");
        if (open.isEmpty()
                || beginsItem.test(disabled ? TextFile.strip(last.text().substring(1)) : last.text())) {
            items.addAll(open);
            if (!disabled) {
                items.add(last);
            }
        } else {
            items.add(new TextFile.Line(path, open.getFirst().number(), whole.stripLeading()));
        }
        open.clear();
    }

    private boolean isWhole(String text) {
        if (count == null) {
            // A file that was cut off ends in an item with neither a NUL nor a line end.
            return terminated == 0 || open.isEmpty() || text.endsWith("\n") || text.endsWith("\r");
        }
        int expected = Integer.parseInt(count);
        boolean endsInAnItem = terminated > 0 && !open.isEmpty() && !text.endsWith("\n") && !text.endsWith("\r");
        int most = Math.max(terminated, items.size() + open.size() - (endsInAnItem ? 1 : 0));
        return expected <= most && expected >= Math.min(terminated, items.size());
    }

    static byte[] format(List<String> items, boolean counted) {
        StringBuilder text = new StringBuilder(counted ? items.size() + "\n" : "");
        items.forEach(item -> text.append(item).append("\0\n"));
        return OsText.encode(text.toString());
    }
}
