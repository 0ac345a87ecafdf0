package fsvs.internal.svn.fsfs.writer;

import fsvs.config.TextFile;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** {@code conf/hooks-env}: the only variables that a repository's hooks get. It has the form of Subversion's config files. */
final class HookEnvironment {
    private static final int DEEPEST_REFERENCE = 8;

    private final Map<String, Map<String, String>> sections = new HashMap<>();

    HookEnvironment(String source, byte[] bytes) {
        Map<String, String> section = null;
        String name = null;
        int number = 0;
        for (String line : TextFile.decode(source, bytes).split("\n", -1)) {
            number++;
            String[] assignment = line.split("[=:]", 2);
            if (line.isBlank() || line.startsWith("#")) {
                name = null;
            } else if (Character.isWhitespace(line.charAt(0)) && section != null && name != null) {
                section.merge(name, line.strip(), (start, more) -> start + " " + more);
            } else if (line.startsWith("[") && line.contains("]")) {
                section = sections.computeIfAbsent(line.substring(1, line.indexOf(']')), key -> new HashMap<>());
                name = null;
            } else if (section != null && assignment.length == 2 && !Character.isWhitespace(line.charAt(0))) {
                name = assignment[0].strip();
                section.put(name, assignment[1].strip());
            } else {
                throw new TextFile.Line(source, number, line)
                        .failure("Expected [SECTION], or below one NAME = VALUE, at the start of the line.");
            }
        }
    }

    /** The variables of a hook's own section, or if it has none, of {@code [default]}. */
    Map<String, String> of(String hook) {
        Map<String, String> own = sections.getOrDefault(hook, Map.of());
        Map<String, String> section = own.isEmpty() ? sections.getOrDefault("default", Map.of()) : own;
        Map<String, String> variables = new HashMap<>();
        section.forEach((name, value) -> variables.put(name, expanded(value, section, DEEPEST_REFERENCE)));
        return variables;
    }

    /** {@code %(NAME)s} stands for another value of the section, or of {@code [DEFAULT]}. */
    private String expanded(String value, Map<String, String> section, int depth) {
        return Pattern.compile("%\\(([^)]*)\\)s").matcher(value).replaceAll(reference -> {
            String other = section.getOrDefault(
                    reference.group(1),
                    sections.getOrDefault("DEFAULT", Map.of()).get(reference.group(1)));
            return Matcher.quoteReplacement(
                    other == null || depth == 0 ? reference.group() : expanded(other, section, depth - 1));
        });
    }
}
