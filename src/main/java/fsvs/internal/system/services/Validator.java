package fsvs.internal.system.services;

import fsvs.config.GroupPattern;
import fsvs.config.TextFile;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * One file of {@code validators/}.
 *
 * @param programs it applies only where all of these are installed
 * @param checks the commands of its {@code validate} lines
 * @param scratch directories outside the tree in which what the checks of a candidate write is thrown away
 */
public record Validator(
        String name,
        List<PathPattern> paths,
        List<String> programs,
        List<String> checks,
        List<String> scratch,
        List<String> reloads,
        List<String> services) {

    /** A pattern of the ignore list's kind that looks at the path alone, from the tree's root or from the system's. */
    public record PathPattern(String text, GroupPattern compiled) {
        private static final Stat ANY = new Stat(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, Instant.EPOCH, Instant.EPOCH);

        static PathPattern parse(String text) {
            if (!text.startsWith("./") && !text.startsWith("/")) {
                throw new Failure("A path pattern starts with \"./\" for the root of the tree, or with \"/\".");
            }
            return new PathPattern(text, GroupPattern.parse(text, "/"));
        }

        /** With the slash, {@code ./app/**} also covers {@code ./app} itself, which may be a link. */
        boolean matches(String root, TreePath path) {
            String dotted = text.startsWith("/") ? "." + path.under(root) : path.dotted();
            return compiled.matches(new GroupPattern.Candidate(dotted, ANY, 0))
                    || (text.endsWith("/**") && compiled.matches(new GroupPattern.Candidate(dotted + "/", ANY, 0)));
        }

        boolean reachesInto(String root) {
            String literal = text.split("[*?\\[\\\\]", 2)[0];
            String top = HostPaths.join(root, "");
            return text.startsWith("./")
                    || literal.startsWith(top)
                    || (!literal.equals(text) && top.startsWith(literal));
        }
    }

    /** @param root the tree's root as its own system sees it */
    public boolean covers(String root, TreePath path) {
        return paths.stream().anyMatch(pattern -> pattern.matches(root, path));
    }

    /** Reads a validator's lines. With no lines at all it covers nothing, which switches one of the same name off. */
    static Validator parse(String name, List<TextFile.Line> lines) {
        Validator validator = new Validator(
                name,
                new ArrayList<>(),
                new ArrayList<>(),
                new ArrayList<>(),
                new ArrayList<>(),
                new ArrayList<>(),
                new ArrayList<>());
        lines.forEach(validator::add);
        if (!lines.isEmpty() && validator.paths.isEmpty()) {
            throw lines.getFirst().failure("The validator would never run, since it has no line \"path PATTERN\".");
        }
        if (!lines.isEmpty()
                && validator.checks.isEmpty()
                && validator.reloads.isEmpty()
                && validator.services.isEmpty()) {
            throw lines.getLast()
                    .failure("The validator has no line \"validate COMMAND\", \"reload COMMAND\" or \"service NAME\".");
        }
        return validator;
    }

    private void add(TextFile.Line line) {
        String[] words = line.text().split("[\\s\\h]+", 2);
        String value = words.length == 2 ? words[1] : "";
        // The shell knows comments itself, and in a command the # may stand between quotes.
        TextFile.Line plain =
                new TextFile.Line(line.source(), line.number(), value.replaceFirst("(?s)[\\s\\h]+#.*", ""));
        switch (value.isEmpty() || value.startsWith("#") || value.startsWith("=")
                ? ""
                : words[0].toLowerCase(Locale.ROOT)) {
            case "path" -> paths.add(plain.parseAsMeant(PathPattern::parse));
            case "validate" -> checks.add(command(line, value));
            case "reload" -> reloads.add(command(line, value));
            case "service" ->
                services.add(plain.parseAsMeant(text -> matching(text, "\\w[\\w@.:-]*", "the name of one service")));
            case "program" ->
                programs.add(plain.parseAsMeant(text -> matching(text, "[\\w/][\\w/.+-]*", "the name of one program")));
            case "scratch" ->
                scratch.add(plain.parseAsMeant(text -> matching(text, "/[^/].*", "the absolute path of a directory")));
            default ->
                throw line.failure(
                        "Expected \"path PATTERN\", \"validate COMMAND\", \"reload COMMAND\", \"service NAME\", \"program NAME\" or \"scratch DIRECTORY\".");
        }
    }

    private static String command(TextFile.Line line, String command) {
        int limit = 8192;
        if (command.length() > limit) {
            throw line.failure(
                    "The command is longer than the limit of " + limit + " characters. Put it into a script.");
        }
        return command;
    }

    private static String matching(String text, String form, String expected) {
        if (!text.matches(form)) {
            throw new Failure("Expected " + expected + ".");
        }
        return text;
    }
}
