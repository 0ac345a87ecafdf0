package fsvs.config;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Makes the steps of a regular expression countable where it can loop or branch without reading its input, as {@code
 * ((){999}){999}} does. A probe is an empty look-ahead: it always matches, and under transparent bounds Java asks the
 * input for its length each time.
 */
final class RegexStepLimiter {
    private static final String PROBE = "(?=)";
    /** One token: a quotation, an escape with its argument, a group that only sets flags, a count, or any character. */
    private static final Pattern TOKEN = Pattern.compile(
            "\\\\Q.*?(?:\\\\E|\\z)|\\\\(?:[pPxN]\\{[^}]*}|b\\{g}|k<[^>]*>|c.|[1-9][0-9]*|.)|\\(\\?[a-zA-Z-]*\\)|\\{[0-9,]+}|.",
            Pattern.DOTALL);

    private static final Pattern MAY_READ_NOTHING = Pattern.compile("[$^]|\\\\[bBAGZzk1-9].*");

    private RegexStepLimiter() {}

    /** The same valid expression, with a probe in each alternative and before each atom that may read nothing. */
    static String addedTo(String expression) {
        StringBuilder result = new StringBuilder();
        int classDepth = 0;
        // At the start of a class, "]" stands for itself.
        boolean classStart = false;
        String previous = "|";
        for (Matcher tokens = TOKEN.matcher(expression); tokens.find(); ) {
            String token = tokens.group();
            result.append(classDepth == 0 ? metered(previous, token) : token);
            if (token.equals("[")) {
                classDepth++;
            } else if (token.equals("]") && classDepth > 0 && !classStart) {
                classDepth--;
            }
            classStart = token.equals("[") || (token.equals("^") && previous.equals("["));
            previous = token;
        }
        return result.toString();
    }

    private static String metered(String previous, String token) {
        if (MAY_READ_NOTHING.matcher(token).matches()) {
            return "(?:" + PROBE + token + ")";
        }
        boolean countsNothing = token.startsWith("{") && !isAtom(previous);
        return token.equals("|") || token.equals(")") || countsNothing ? PROBE + token : token;
    }

    /** Whether a count can apply to a token. Java allows a count after others too, and repeats the empty text. */
    private static boolean isAtom(String token) {
        return "|(?*+{".indexOf(token.charAt(0)) < 0;
    }
}
