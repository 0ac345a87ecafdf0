package fsvs.config;

import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Monitor;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** What happens to the new entries that a pattern assigns to a group: they are ignored, or taken with properties. */
public record Group(String name, boolean ignored, Map<Attribute, Bytes> properties) {
    public static final String IGNORE = "ignore";
    public static final String TAKE = "take";

    /** The most bytes that the value of a property may have. */
    public static final int VALUE_LIMIT = 1 << 20;

    static boolean isName(String name) {
        return !name.isEmpty()
                && name.chars().allMatch(c -> c < 0x80 && (Character.isLetterOrDigit(c) || c == '_' || c == '-'));
    }

    static Group parse(String name, List<TextFile.Line> lines, Monitor monitor) {
        Set<String> verdicts = new HashSet<>();
        Map<Attribute, Bytes> properties = new TreeMap<>();
        for (TextFile.Line line : lines) {
            String[] words = line.text().split("[\\s\\h]+", 2);
            String verdict = CommentAndQuoteParser.bare(line.text());
            if (verdict.equals(IGNORE) || verdict.equals(TAKE)) {
                verdicts.add(verdict);
            } else if (words.length == 2 && (words[0].equals("auto-prop") || words[0].equals("auto-props"))) {
                AutoProperty property = line.parse(text -> AutoProperty.parse(words[1]));
                properties.put(property.attribute(), property.bytes());
                String warning = property.warning();
                if (warning != null) {
                    line.warn(monitor, warning);
                }
            } else {
                throw line.failure("Expected \"take\", \"ignore\" or \"auto-prop NAME VALUE\".");
            }
            if (verdicts.size() > 1) {
                throw line.failure("A group is either taken or ignored, not both.");
            }
        }
        return new Group(name, verdicts.isEmpty() ? name.equals(IGNORE) : verdicts.contains(IGNORE), properties);
    }
}
