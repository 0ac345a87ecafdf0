package fsvs.internal.sync.peer.store;

import fsvs.config.GroupPattern;
import fsvs.config.TextFile;
import fsvs.internal.base.gitignore.GitPatterns;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads a peer's patterns. One that "fsvs ignore" takes means what it does there; any other is read as in .gitignore. */
final class PeerIgnoreFile {
    private static final Pattern MODIFIERS = Pattern.compile("(?:(?:take|ignore|insens|nocase|dironly|dir-only),)*");

    /** What can only have been meant for "fsvs ignore", or has a comment or quotes that a second try goes without. */
    private static final Pattern NO_NAME =
            Pattern.compile("(?s)\\.?/.*|(PCRE|DEVICE|INODE|mode|group):.*|.*(?<!\\\\)[\\s\\h]#.*|[\"'“‘].*[\"'”’]|");

    /** A name, such as "dir" or "t/data", that "fsvs ignore" would take for a modifier and perhaps an absolute path. */
    private static final Pattern PLAIN_WORD = Pattern.compile(
            "(?s)(?:(?:insens|nocase|dironly|dir-only),)*[a-z-]+|" + MODIFIERS.pattern() + "[a-z-]+/.*");

    private PeerIgnoreFile() {}

    /** The first pattern that matches decides, but those with "!" come before all others, wherever they stand. */
    static List<GroupPattern> read(String file, String root, Monitor monitor) {
        List<TextFile.Line> exceptions = new ArrayList<>();
        List<TextFile.Line> others = new ArrayList<>();
        for (TextFile.Line line : TextFile.read(file)) {
            String pattern = line.parseAsMeant(text -> translated(text, root));
            (line.text().startsWith("!") ? exceptions : others)
                    .add(new TextFile.Line(line.source(), line.number(), pattern));
        }
        exceptions.addAll(others);
        return GroupPattern.parseAll(exceptions, root, monitor);
    }

    private static String translated(String text, String root) {
        if (text.startsWith("!")) {
            return "take," + translated(text.substring(1), root);
        }
        Matcher modifiers = MODIFIERS.matcher(text);
        String name = modifiers.lookingAt() ? text.substring(modifiers.end()) : text;
        boolean isName = !NO_NAME.matcher(name).matches();
        if (!PLAIN_WORD.matcher(text).matches()) {
            try {
                GroupPattern.parse(text, root);
                return text;
            } catch (Failure refused) {
                if (!isName) {
                    throw refused;
                }
            }
        } else if (!isName) {
            throw new Failure("The pattern \"" + text + "\" includes a comment.");
        }
        // Earlier releases took a line that can match nothing, such as "a//b", so it stays no error.
        return modifiers.group()
                + GitPatterns.translated(TreePath.ROOT, name.startsWith("!") ? "\\" + name : name)
                        .orElse("./" + name);
    }
}
