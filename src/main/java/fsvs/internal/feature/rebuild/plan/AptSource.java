package fsvs.internal.feature.rebuild.plan;

import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One line of a {@code .list} file, or one paragraph of a {@code .sources} file.
 *
 * @param text as it stands in the file
 * @param keys the value of {@code signed-by}; empty if there is none
 */
record AptSource(String text, List<String> uris, List<String> suites, List<String> components, String keys) {
    private static final Pattern LINE = Pattern.compile(
            "\\s*deb(?:-src)?\\s+(?:\\[([^\\]]*)]\\s*)?((?:cdrom:\\[[^\\]]*])?\\S+)\\s+(\\S+)([^#]*)(?s:.*)");
    private static final Set<String> COMPONENTS =
            Set.of("main", "contrib", "non-free", "non-free-firmware", "restricted", "universe", "multiverse", "rpi");
    private static final Pattern ARCHIVE = Pattern.compile(
            "cdrom:.*|mirror\\+file:.*|.*[./](debian\\.org|ubuntu\\.com)(/.*)?|.*/(debian|debian-security|ubuntu|ubuntu-ports|raspbian)/?");

    /** The file in pieces that add up to its text. Those that name no source have no URI. */
    static List<AptSource> parse(String text, boolean paragraphs) {
        return Stream.of(text.split(paragraphs ? "(?<=\n\\h{0,80}\n)" : "(?<=\n)", -1))
                .map(piece -> paragraphs ? ofParagraph(piece) : ofLine(piece))
                .toList();
    }

    private static AptSource ofLine(String line) {
        Matcher parts = LINE.matcher(line);
        if (!parts.matches()) {
            return new AptSource(line, List.of(), List.of(), List.of(), "");
        }
        Matcher keys = Pattern.compile("signed-by=(\\S+)").matcher(Objects.requireNonNullElse(parts.group(1), ""));
        return new AptSource(
                line,
                List.of(parts.group(2)),
                List.of(parts.group(3)),
                words(parts.group(4)),
                keys.find() ? keys.group(1) : "");
    }

    private static AptSource ofParagraph(String text) {
        boolean enabled = !field(text, "Enabled").equalsIgnoreCase("no");
        return new AptSource(
                text,
                enabled ? words(field(text, "URIs")) : List.of(),
                words(field(text, "Suites")),
                words(field(text, "Components")),
                field(text, "Signed-By"));
    }

    private static String field(String paragraph, String name) {
        Matcher field = Pattern.compile("(?im)^" + name + ":(.*(?:\n\\h.*)*+)").matcher(paragraph);
        return field.find() ? field.group(1).strip() : "";
    }

    private static List<String> words(String text) {
        return text.isBlank() ? List.of() : List.of(text.strip().split("\\s+", -1));
    }

    boolean isSource() {
        return !uris.isEmpty();
    }

    /** Whether it has the looks of an archive of Debian or Ubuntu, or of a mirror of one. */
    boolean looksLikeDistribution() {
        return !components.isEmpty()
                && COMPONENTS.containsAll(components)
                && (keys.isEmpty() || keys.matches(".*/(debian|ubuntu|raspbian)-archive-[^/]*"))
                && uris.stream().anyMatch(uri -> ARCHIVE.matcher(uri).matches());
    }

    /** The releases that it is for, such as {@code bookworm} for {@code bookworm-updates}. */
    Set<String> releases() {
        return suites.stream()
                .filter(suite -> !suite.endsWith("/"))
                .map(suite -> suite.split("[-/]", 2)[0])
                .collect(Collectors.toSet());
    }

    String commentedOut() {
        return text.replaceAll("(?m)^(?=.)", "# ");
    }
}
