package fsvs.config;

import fsvs.posix.HostFiles;
import fsvs.posix.SystemFailure;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Recognises what people write out of habit from other formats: a comment after a value, and quotes round it. */
final class CommentAndQuoteParser {
    static final String NOT_UTF_8 = "is not UTF-8, and is taken byte for byte. Save the file as UTF-8.";

    private CommentAndQuoteParser() {}

    /** The index of the first # that follows a space, if neither has a backslash before it; -1 if there is none. */
    static int commentAt(String text) {
        for (int at = text.indexOf('#', 1); at > 0; at = text.indexOf('#', at + 1)) {
            if (TextFile.isSpace(text.charAt(at - 1)) && !text.startsWith("\\", at - 2)) {
                return at;
            }
        }
        return -1;
    }

    static String withoutComment(String text) {
        int comment = commentAt(text);
        return comment < 0 ? text : TextFile.strip(text.substring(0, comment));
    }

    /** The text without a comment, and without the quotes round it. A # between those is no comment. */
    static String bare(String text) {
        int close = text.isEmpty() ? -1 : text.indexOf(closingQuote(text.charAt(0)), 1);
        boolean quoted = close > 0 && withoutComment(text.substring(close)).length() == 1;
        return quoted ? text.substring(1, close) : withoutComment(text);
    }

    static boolean isQuoted(String text) {
        return !bare(text).equals(withoutComment(text));
    }

    /** The quote that closes an opening one; -1 for any other character. Word processors make the curved ones. */
    private static int closingQuote(char opening) {
        return switch (opening) {
            case '"', '\'' -> opening;
            case '“' -> '”';
            case '‘' -> '’';
            default -> -1;
        };
    }

    /** Parses a text as it stands. If that is refused, it tries again without a comment and quotes. */
    static <T> T parse(String text, Function<String, T> parser) {
        try {
            return parser.apply(text);
        } catch (Failure refused) {
            if (bare(text).equals(text)) {
                throw refused;
            }
            return parser.apply(bare(text));
        }
    }

    /** A warning about a free-text value, worded to follow "The value of X"; null if there is none. */
    static @Nullable String warningAboutText(String value) {
        if (isQuoted(value)) {
            return "includes the quotes round it. Remove them unless they belong to it.";
        }
        if (commentAt(value) >= 0) {
            return "includes the # and what follows. A comment needs a line of its own.";
        }
        return OsText.isUnicode(value) ? null : NOT_UTF_8;
    }

    /** Like {@link #warningAboutText}, for a shell command. A command wholly in quotes is taken for one name. */
    static @Nullable String warningAboutCommand(String command) {
        if (isQuoted(command) && bare(command).contains(" ") && !isFile(bare(command))) {
            return "is taken for the name of one program, since it stands in quotes. Remove them.";
        }
        return OsText.isUnicode(command) ? null : NOT_UTF_8;
    }

    /** Whether a typed text, however long, names something that exists. */
    static boolean isFile(String path) {
        try {
            return HostFiles.exists(path);
        } catch (SystemFailure noPath) {
            return false;
        }
    }
}
