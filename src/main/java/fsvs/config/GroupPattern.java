package fsvs.config;

import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.jspecify.annotations.Nullable;

/** One pattern of the ignore list: modifiers, then a shell pattern or a {@code PCRE:}, {@code DEVICE:} or {@code INODE:} test. */
public final class GroupPattern {
    private static final int LENGTH_LIMIT = 8192;
    private static final List<String> MODIFIERS =
            List.of("take", "ignore", "insens", "nocase", "dironly", "dir-only", "mode", "group");

    private final String given;
    private String group = "";
    private boolean directoriesOnly;
    private boolean anyCase;
    private int modeMask;
    private int modeValue;
    private boolean testsMode;
    /** The shell pattern from the root, or the Perl one; empty for other tests. */
    private String body = "";

    private boolean outsideRoot;
    private @Nullable Predicate<Candidate> test;

    /** A new entry, with its path as {@link TreePath#dotted} and the device of the directory that holds it. */
    public record Candidate(String path, Stat stat, long parentDevice) {}

    private GroupPattern(String given) {
        this.given = given;
    }

    /** Parses a pattern for the working copy at {@code root}. */
    public static GroupPattern parse(String text, String root) {
        if (text.length() > LENGTH_LIMIT) {
            throw new Failure("A pattern is longer than the limit of " + LENGTH_LIMIT + " characters.");
        }
        GroupPattern pattern = new GroupPattern(text);
        String rest = text.stripLeading();
        for (String after = pattern.modifier(rest); after != null; after = pattern.modifier(rest)) {
            rest = after.startsWith(",") ? after.substring(1) : after;
        }
        if (!rest.isEmpty() || (!pattern.directoriesOnly && !pattern.testsMode)) {
            pattern.test = pattern.test(rest, root);
        }
        return pattern;
    }

    /** Parses the typed lines of a list, and warns of those that may match less than they were meant to. */
    public static List<GroupPattern> parseAll(List<TextFile.Line> lines, String root, Monitor monitor) {
        List<GroupPattern> patterns = new ArrayList<>();
        for (TextFile.Line line : lines) {
            GroupPattern pattern = line.parseAsMeant(text -> parse(text, root));
            String warning = pattern.warning(root);
            if (warning != null) {
                line.warn(monitor, "The pattern \"" + pattern.given + "\" " + warning);
            }
            patterns.add(pattern);
        }
        return patterns;
    }

    /** A warning if the pattern seems to hold a comment or a wrong encoding, and names no existing file. */
    private @Nullable String warning(String root) {
        if (isPlain(body)) {
            return null;
        }
        String literal = body.split("[*?\\[\\\\]", 2)[0];
        String existing = literal.equals(body) ? body : literal.substring(0, literal.lastIndexOf('/') + 1);
        if (isPlain(body.substring(existing.length())) && CommentAndQuoteParser.isFile(root + "/" + existing)) {
            return null;
        }
        return CommentAndQuoteParser.commentAt(body) < 0
                ? CommentAndQuoteParser.NOT_UTF_8
                : "includes the # and what follows. A comment needs a line of its own; in a name, write \\#.";
    }

    private static boolean isPlain(String text) {
        return CommentAndQuoteParser.commentAt(text) < 0 && OsText.isUnicode(text);
    }

    /** Whether a line is the start of a stored pattern, rather than the rest of a name with a line break. */
    static boolean beginsOne(String line) {
        return line.startsWith("./")
                || line.matches("(?s)group:[\\w-]+,.*|([a-z][\\w:-]*,)+(\\.?/|[A-Z]+:|mode:|dir).*");
    }

    /** Takes one modifier, which may be abbreviated, and returns the text after it; null if none stands first. */
    private @Nullable String modifier(String text) {
        int end = 0;
        while (end < text.length()
                && (text.charAt(end) == '-' || (text.charAt(end) >= 'a' && text.charAt(end) <= 'z'))) {
            end++;
        }
        for (String modifier : MODIFIERS) {
            if (end > 0 && modifier.startsWith(text.substring(0, end))) {
                return apply(modifier, text.substring(end));
            }
        }
        return null;
    }

    private String apply(String modifier, String rest) {
        switch (modifier) {
            case "insens", "nocase" -> anyCase = true;
            case "dironly", "dir-only" -> directoriesOnly = true;
            case "mode" -> {
                Matcher numbers = Pattern.compile(":0*([0-7]{1,4}):0*([0-7]{1,4})(?![0-9])")
                        .matcher(rest);
                if (!numbers.lookingAt()) {
                    throw invalid("a mode is matched with two octal numbers, as in mode:04:00");
                }
                testsMode = true;
                modeMask = Integer.parseInt(numbers.group(1), 8);
                modeValue = Integer.parseInt(numbers.group(2), 8);
                if ((modeValue & ~modeMask) != 0) {
                    throw invalid("its second mode has bits that the first lacks, so it can never match");
                }
                return rest.substring(numbers.end());
            }
            case "group" -> {
                int comma = rest.indexOf(',');
                if (!rest.startsWith(":") || comma < 0 || !Group.isName(rest.substring(1, comma))) {
                    throw invalid("a group is named as in group:NAME,./path");
                }
                assign(rest.substring(1, comma));
                return rest.substring(comma);
            }
            default -> assign(modifier);
        }
        return rest;
    }

    private void assign(String name) {
        if (!group.isEmpty()) {
            throw invalid("it names two groups");
        }
        group = name;
    }

    private Predicate<Candidate> test(String text, String root) {
        if (text.startsWith("DEVICE:")) {
            return device(text);
        }
        if (text.startsWith("INODE:")) {
            String[] parts = text.split(":", -1);
            if (parts.length != 4) {
                throw invalid("write INODE:MAJOR:MINOR:NUMBER");
            }
            Stat.Inode inode = new Stat.Inode(number(parts[1]) << 32 | number(parts[2]), number(parts[3]));
            return candidate -> candidate.stat().identity().equals(inode);
        }
        PathExpression expression;
        try {
            boolean perl = text.startsWith("PCRE:");
            body = perl ? text.substring(5) : relative(text, root);
            expression = perl ? PathExpression.ofPerl(body, anyCase) : PathExpression.ofFsvs(body, anyCase);
        } catch (PatternSyntaxException e) {
            throw invalid(e.getDescription());
        }
        return candidate -> expression.matches(candidate.path(), given);
    }

    private String relative(String shell, String root) {
        if (shell.startsWith("./")) {
            return shell;
        }
        if (!shell.startsWith("/")) {
            throw invalid("expected a shell pattern, starting with \"./\" or \"/\"");
        }
        if (shell.startsWith(HostPaths.join(root, ""))) {
            return "./" + shell.substring(HostPaths.join(root, "").length());
        }
        outsideRoot = !shell.startsWith("/**");
        return "." + shell;
    }

    private Predicate<Candidate> device(String text) {
        Matcher form = Pattern.compile("DEVICE:(<=|>=|<|>|=|)([0-9a-fA-Fx]+)(?::([0-9a-fA-Fx]+))?")
                .matcher(text);
        if (!form.matches()) {
            throw invalid("write DEVICE:[<|<=|>|>=]MAJOR[:MINOR]");
        }
        String relation = form.group(1);
        long mask = form.group(3) == null ? -1L << 32 : -1L;
        long device = number(form.group(2)) << 32 | (form.group(3) == null ? 0 : number(form.group(3)));
        return candidate -> {
            // A mount point belongs to the file system that holds it, so that it is restored.
            long own = candidate.stat().isDirectory()
                    ? candidate.parentDevice()
                    : candidate.stat().device();
            int order = Long.compare(own & mask, device);
            return order == 0
                    ? relation.isEmpty() || relation.endsWith("=")
                    : relation.startsWith(order < 0 ? "<" : ">");
        };
    }

    private long number(String text) {
        try {
            return Long.decode(text);
        } catch (NumberFormatException e) {
            throw invalid("\"" + text + "\" is not a number");
        }
    }

    private Failure invalid(String cause) {
        return new Failure("The pattern \"" + given + "\" is invalid: " + cause + ".");
    }

    /** The shell pattern that matches exactly this path. */
    public static String quote(String path) {
        return path.replaceAll("[\\\\*?\\[]|(?<=[\\s\\h])#", "\\\\$0");
    }

    /** The pattern as it is stored and dumped, always with its group. */
    public String text() {
        return group.isEmpty() ? "group:ignore," + given.stripLeading() : given.stripLeading();
    }

    public String group() {
        return group.isEmpty() ? Group.IGNORE : group;
    }

    /** Whether this is an absolute pattern that does not begin with the working copy's root. */
    public boolean isOutsideRoot() {
        return outsideRoot;
    }

    public boolean matches(Candidate candidate) {
        return (!directoriesOnly || candidate.stat().isDirectory())
                && (candidate.stat().mode() & modeMask) == modeValue
                && (test == null || test.test(candidate));
    }
}
