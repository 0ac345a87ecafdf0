package fsvs.workingcopy;

import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * A repository as Subversion's own {@code svnadmin dump} shows it, so that a model's oracle owes nothing to fsvs.
 *
 * @param text the whole dump, one character for each byte
 * @param revisions from revision 0 on
 */
record DumpedHistory(String text, List<Snapshot> revisions) {
    /** One revision with its whole tree. */
    record Snapshot(Map<String, String> properties, NavigableMap<String, DumpedNode> tree) {
        Instant date() {
            return Instant.parse(properties.get("svn:date"));
        }
    }

    record DumpedNode(Map<String, String> properties, String text) {}

    static DumpedHistory parse(String text) {
        List<Snapshot> revisions = new ArrayList<>();
        int at = 0;
        while (at < text.length()) {
            if (text.charAt(at) == '\n') {
                at++;
                continue;
            }
            int body = text.indexOf("\n\n", at) + 2;
            Map<String, String> header = new HashMap<>();
            text.substring(at, body - 2)
                    .lines()
                    .map(line -> line.split(": ", 2))
                    .forEach(pair -> header.put(pair[0], pair[1]));
            int content = body + Integer.parseInt(header.getOrDefault("Prop-content-length", "0"));
            at = body + Integer.parseInt(header.getOrDefault("Content-length", "0"));
            DumpedNode sent = new DumpedNode(properties(text.substring(body, content)), text.substring(content, at));
            if (header.containsKey("Revision-number")) {
                revisions.add(new Snapshot(
                        sent.properties(),
                        revisions.isEmpty()
                                ? new TreeMap<>()
                                : new TreeMap<>(revisions.getLast().tree())));
            } else if (header.containsKey("Node-path")) {
                apply(header, sent, revisions);
            }
        }
        return new DumpedHistory(text, revisions);
    }

    private static void apply(Map<String, String> header, DumpedNode sent, List<Snapshot> revisions) {
        NavigableMap<String, DumpedNode> tree = revisions.getLast().tree();
        String path = header.get("Node-path");
        String action = header.get("Node-action");
        if (action.equals("delete") || action.equals("replace")) {
            tree.keySet().removeIf(other -> isAtOrBelow(other, path));
        }
        String source = header.get("Node-copyfrom-path");
        if (source != null) {
            revisions
                    .get(Integer.parseInt(header.get("Node-copyfrom-rev")))
                    .tree()
                    .forEach((other, node) -> {
                        if (isAtOrBelow(other, source)) {
                            tree.put(path + other.substring(source.length()), node);
                        }
                    });
        }
        if (!action.equals("delete")) {
            DumpedNode old = tree.getOrDefault(path, sent);
            tree.put(
                    path,
                    new DumpedNode(
                            (header.containsKey("Prop-content-length") ? sent : old).properties(),
                            (header.containsKey("Text-content-length") ? sent : old).text()));
        }
    }

    static boolean isAtOrBelow(String path, String top) {
        return path.equals(top) || path.startsWith(top + "/");
    }

    /** Names and values alternate, each after a line such as {@code K 9} with its length. */
    private static Map<String, String> properties(String block) {
        List<String> items = new ArrayList<>();
        int at = 0;
        while (block.startsWith("K ", at) || block.startsWith("V ", at)) {
            int start = block.indexOf('\n', at) + 1;
            int end = start + Integer.parseInt(block.substring(at + 2, start - 1));
            items.add(block.substring(start, end));
            at = end + 1;
        }
        Map<String, String> properties = new TreeMap<>();
        for (int item = 0; item < items.size(); item += 2) {
            properties.put(items.get(item), items.get(item + 1));
        }
        return properties;
    }
}
