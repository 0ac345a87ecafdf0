package fsvs.config;

import fsvs.tree.OsText;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The value of an option in a config file, read as it was meant wherever it could not work as it stands.
 *
 * @param warning worded to follow "The value of X"; null if there is none
 */
record TypedValue(String text, @Nullable String warning) {
    static final String RELATIVE =
            "is a relative path, so it leads elsewhere from each directory. Begin it with / or ~/.";

    /** @param environment gives the home directory */
    static TypedValue of(Option option, String typed, Map<String, String> environment) {
        return switch (option) {
            case AGE_IDENTITY, CONFIG_DIR, REPOS, SOFTROOT -> place(typed, environment);
            case DEBUG_OUTPUT ->
                CommentAndQuoteParser.bare(typed).startsWith("|") ? pipe(typed) : place(typed, environment);
            case COLORDIFF, DIFF_PRG, MERGE_PRG -> path(typed, environment);
            case NOTIFY -> new TypedValue(typed, CommentAndQuoteParser.warningAboutCommand(typed));
            case AUTHOR -> CommentAndQuoteParser.bare(typed).startsWith("$") ? word(typed) : anyText(typed);
            case DIFF_EXTRA, DIFF_OPT, MERGE_OPT, PASSWORD -> anyText(typed);
            default -> word(typed);
        };
    }

    TypedValue stripped() {
        return new TypedValue(TextFile.strip(text), warning);
    }

    /** A number, a switch or a name, which holds neither a quote nor a #. */
    private static TypedValue word(String typed) {
        String bare = CommentAndQuoteParser.bare(typed);
        return new TypedValue(bare, OsText.isUnicode(bare) ? null : CommentAndQuoteParser.NOT_UTF_8);
    }

    private static TypedValue anyText(String typed) {
        return new TypedValue(typed, CommentAndQuoteParser.warningAboutText(typed));
    }

    private static TypedValue pipe(String typed) {
        return new TypedValue(CommentAndQuoteParser.isQuoted(typed) ? CommentAndQuoteParser.bare(typed) : typed, null);
    }

    private static TypedValue place(String typed, Map<String, String> environment) {
        TypedValue value = path(typed, environment);
        return value.warning != null || value.text.isEmpty() || value.text.startsWith("/")
                ? value
                : new TypedValue(value.text, RELATIVE);
    }

    /** Reads a path. It is taken literally if such a file exists, or if its "#" is part of a name, as in "a #1". */
    private static TypedValue path(String typed, Map<String, String> environment) {
        if (CommentAndQuoteParser.isFile(typed)) {
            return new TypedValue(typed, null);
        }
        int comment = CommentAndQuoteParser.isQuoted(typed) ? -1 : CommentAndQuoteParser.commentAt(typed);
        if (comment >= 0 && comment + 1 < typed.length() && !TextFile.isSpace(typed.charAt(comment + 1))) {
            return anyText(fromHome(typed, environment));
        }
        String meant = fromHome(CommentAndQuoteParser.bare(typed), environment);
        boolean usable = OsText.isUnicode(meant) || CommentAndQuoteParser.isFile(meant);
        return new TypedValue(meant, usable ? null : CommentAndQuoteParser.NOT_UTF_8);
    }

    /** Expands a leading ~, which a shell leaves alone in many places, unless there is such a file. */
    static String fromHome(String path, Map<String, String> environment) {
        boolean abbreviated = (path.equals("~") || path.startsWith("~/")) && !CommentAndQuoteParser.isFile(path);
        String home = abbreviated ? Locations.home(environment) : null;
        return home == null ? path : home + path.substring(1);
    }
}
