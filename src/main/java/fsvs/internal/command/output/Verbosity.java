package fsvs.internal.command.output;

import fsvs.config.Option;
import fsvs.config.Options;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What status lines and summaries show, from the option {@code verbose}, {@code -v} and {@code -q}.
 *
 * @param level -2 for nothing, -1 for only summaries, 0 as usual, above for more
 */
public record Verbosity(int level, Set<String> columns, boolean json) {
    private static final List<String> USUAL = List.of("changes", "size", "path");
    private static final List<String> EXTRA = List.of("meta", "url", "copyfrom", "group", "urls");

    /** @param steps by how many levels {@code -v} and {@code -q} move what the option says */
    public static Verbosity of(Options options, int steps) {
        Set<String> columns = new HashSet<>(USUAL);
        boolean summaries = true;
        for (String word : options.words(Option.VERBOSE)) {
            summaries = !word.equals("none") && !word.equals("veryquiet");
            switch (word) {
                case "none", "veryquiet", "quiet" -> columns.clear();
                case "default" -> columns.addAll(USUAL);
                case "all" -> Stream.of(USUAL, EXTRA).forEach(columns::addAll);
                case "name" -> columns.add("path");
                case "status" -> columns.add("changes");
                case "time" -> columns.add("meta");
                case "stack", "stacktrace" -> {}
                default -> columns.add(word);
            }
        }
        int own = !Collections.disjoint(columns, EXTRA) ? 1 : !columns.isEmpty() ? 0 : summaries ? -1 : -2;
        int level = own + steps;
        if (level > own && level >= 0) {
            columns.addAll(USUAL);
        }
        if (level > own && level > 1) {
            columns.addAll(EXTRA);
        }
        return new Verbosity(level, columns, false);
    }

    /** JSON is the only thing on standard output, whatever is quiet. */
    public Verbosity forJson() {
        return new Verbosity(Math.max(0, level), columns, true);
    }

    public boolean showsSummaries() {
        return level >= -1 && !json;
    }

    public boolean showsLines() {
        return level >= 0;
    }

    public boolean isVerbose() {
        return level > 0;
    }

    boolean shows(String column) {
        return columns.contains(column);
    }
}
