package fsvs.internal.system.accounts;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The lines of any account file as fields. Lines that nobody replaces keep their bytes, comments and NIS lines included. */
final class AccountLines {
    private final List<String> lines = new ArrayList<>();
    private final Map<String, Integer> rows = new HashMap<>();
    private final List<String> added = new ArrayList<>();

    AccountLines(String text) {
        lines.addAll(List.of(text.split("\n", -1)));
        if (lines.getLast().isEmpty()) {
            lines.removeLast();
        }
        for (int row = 0; row < lines.size(); row++) {
            rows.putIfAbsent(lines.get(row).split(":", 2)[0].stripLeading(), row);
        }
    }

    /** The first line of an account, with at least so many fields; null if there is none. */
    @Nullable
    List<String> find(String name, int width) {
        Integer row = rows.get(name);
        return row == null ? null : padded(List.of(lines.get(row).stripLeading().split(":", -1)), width);
    }

    static List<String> padded(List<String> fields, int width) {
        List<String> all = new ArrayList<>(fields);
        all.addAll(Collections.nCopies(Math.max(0, width - all.size()), ""));
        return all;
    }

    /** Replaces the line of the account that the first field names, or adds one. */
    void put(List<String> fields) {
        Integer row = rows.get(fields.getFirst());
        if (row == null) {
            add(fields);
        } else if (!fields.equals(find(fields.getFirst(), fields.size()))) {
            lines.set(row, String.join(":", fields));
        }
    }

    void add(List<String> fields) {
        added.add(String.join(":", fields));
    }

    /** New lines stand before the first NIS line, as useradd puts them. */
    String text() {
        List<String> all = new ArrayList<>(lines);
        int end = 0;
        while (end < all.size()
                && !all.get(end).startsWith("+")
                && !all.get(end).startsWith("-")) {
            end++;
        }
        all.addAll(end, added);
        return all.stream().map(line -> line + "\n").collect(Collectors.joining());
    }
}
