package fsvs.config;

import fsvs.tree.Failure;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.jspecify.annotations.Nullable;

/** A shell or Perl pattern for paths, whose matching is cut off when it runs away. */
public final class PathExpression {
    /** How many steps one match may take: characters read and probes passed. That is a few hundredths of a second. */
    private static final int STEP_LIMIT = 10_000_000;

    private final String expression;
    private final int flags;
    private final boolean whole;
    private @Nullable Pattern compiled;

    private PathExpression(String expression, boolean anyCase, boolean whole) {
        this.expression = expression;
        this.flags =
                Pattern.DOTALL | Pattern.UNIX_LINES | (anyCase ? Pattern.CASE_INSENSITIVE | Pattern.UNICODE_CASE : 0);
        this.whole = whole;
    }

    /** Compiles a Perl pattern, which is anchored at the start only. */
    static PathExpression ofPerl(String perl, boolean anyCase) {
        String java = Pattern.compile("\\[:(\\^?)([a-z])([a-z]+):]")
                .matcher(perl.replace("(?P<", "(?<").replace("[:word:]", "\\w"))
                .replaceAll(named -> {
                    String name = named.group(2).toUpperCase(Locale.ROOT) + named.group(3);
                    return (named.group(1).isEmpty() ? "\\\\p{" : "\\\\P{")
                            + name.replace("Xdigit", "XDigit").replace("Ascii", "ASCII") + "}";
                });
        // The user's own text is compiled first, so that a syntax error describes that text.
        new PathExpression(java, anyCase, false).compile();
        PathExpression expression = new PathExpression(RegexStepLimiter.addedTo(java), anyCase, false);
        expression.compile();
        return expression;
    }

    /** Translates a shell pattern, anchored at both ends. A final slash matches a directory and all below it. */
    public static PathExpression ofShell(String shell, boolean anyCase) {
        return translated(shell, anyCase, "/.*/");
    }

    /**
     * As {@link #ofShell}, but two stars between slashes also stand for no directory. As in FSVS, that takes exactly two,
     * and a slash serves only one such pair. The filters that manifests have stored must not change their meaning by this.
     */
    static PathExpression ofFsvs(String shell, boolean anyCase) {
        return translated(shell, anyCase, "/(?:.*/)?");
    }

    /** @param levels the expression for two stars between slashes */
    private static PathExpression translated(String shell, boolean anyCase, String levels) {
        StringBuilder regex = new StringBuilder();
        int at = 0;
        while (at < shell.length()) {
            int c = shell.codePointAt(at);
            at += Character.charCount(c);
            if (c == '*') {
                int first = at;
                while (shell.startsWith("*", at)) {
                    at++;
                }
                regex.append(at > first ? ".*" : "[^/]*");
            } else if (c == '?') {
                regex.append("[^/]");
            } else if (c == '[') {
                at = characterClass(shell, at, regex);
            } else if (c == '\\' && shell.startsWith("/**/", at)) {
                // An escaped slash is a slash, and the next round reads it with its stars.
            } else if (c == '\\' && at < shell.length()) {
                int escaped = shell.codePointAt(at);
                at += Character.charCount(escaped);
                int control = "nrtf".indexOf(escaped);
                literal(control < 0 ? escaped : "\n\r\t\f".charAt(control), regex);
            } else if (c == '/' && shell.startsWith("**/", at) && at + 3 < shell.length()) {
                regex.append(levels);
                at += 3;
            } else if (c == '/' && at == shell.length()) {
                regex.append("(?:/.*)?");
            } else {
                literal(c, regex);
            }
        }
        PathExpression expression = new PathExpression(regex.toString(), anyCase, true);
        if (shell.indexOf('[') >= 0) {
            // Only a class can be invalid. The others are compiled when a new entry turns up, which saves start-up
            // time.
            expression.compile();
        }
        return expression;
    }

    private static int characterClass(String shell, int start, StringBuilder regex) {
        boolean negated = shell.startsWith("!", start) || shell.startsWith("^", start);
        int first = negated ? start + 1 : start;
        regex.append(negated ? "[^/" : "[");
        int at = first;
        while (at < shell.length() && (at == first || shell.charAt(at) != ']')) {
            at += shell.startsWith("\\]", at) ? 1 : 0;
            int c = shell.codePointAt(at);
            if (c == '-' && at > first && !shell.startsWith("]", at + 1)) {
                regex.append('-');
            } else {
                literal(c, regex);
            }
            at += Character.charCount(c);
        }
        if (at == shell.length()) {
            throw new PatternSyntaxException("a \"[\" is not closed", shell, start);
        }
        regex.append(']');
        return at + 1;
    }

    private static void literal(int c, StringBuilder regex) {
        if (c < 0x80 && Character.isLetterOrDigit(c)) {
            regex.append((char) c);
        } else {
            regex.append("\\x{").append(Integer.toHexString(c)).append('}');
        }
    }

    private Pattern compile() {
        Pattern pattern = compiled == null ? Pattern.compile(expression, flags) : compiled;
        compiled = pattern;
        return pattern;
    }

    public boolean matches(String path, String asWritten) {
        try {
            Matcher matcher = compile().matcher(new Metered(path, asWritten)).useTransparentBounds(true);
            return whole ? matcher.matches() : matcher.lookingAt();
        } catch (StackOverflowError tooDeep) {
            throw runaway(path, asWritten);
        }
    }

    private static Failure runaway(String path, String asWritten) {
        return new Failure("The pattern \"" + asWritten + "\" takes too long on \"" + path
                + "\".\nSimplify it, with \"fsvs ignore dump\" and \"fsvs ignore load\".");
    }

    /** A path that counts how often it is read, or asked for its length by one of the {@link RegexStepLimiter}. */
    private static final class Metered implements CharSequence {
        private final String path;
        private final String asWritten;
        private int steps;

        Metered(String path, String asWritten) {
            this.path = path;
            this.asWritten = asWritten;
        }

        private void step() {
            if (++steps > STEP_LIMIT) {
                throw runaway(path, asWritten);
            }
        }

        @Override
        public char charAt(int index) {
            step();
            return path.charAt(index);
        }

        @Override
        public int length() {
            step();
            return path.length();
        }

        @Override
        public CharSequence subSequence(int start, int end) {
            return path.subSequence(start, end);
        }

        @Override
        public String toString() {
            return path;
        }
    }
}
