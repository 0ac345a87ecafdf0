package fsvs.internal.base.gitignore;

import fsvs.config.GroupPattern;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The one translator from the syntax of {@code .gitignore}. */
public final class GitPatterns {
    private GitPatterns() {}

    /**
     * The ignore pattern that matches what a line does; empty if there is none.
     *
     * @param directory where the line's file lies
     */
    public static Optional<String> translated(TreePath directory, String line) {
        boolean negated = line.startsWith("!");
        String body = line.substring(negated ? 1 : 0);
        boolean directoriesOnly = body.endsWith("/");
        body = directoriesOnly ? body.substring(0, body.length() - 1) : body;
        String anchored = body.startsWith("/") ? body.substring(1) : body.contains("/") ? body : "**/" + body;
        List<String> names = new ArrayList<>();
        for (String name : anchored.split("/", -1)) {
            // The names of classes, as in [[:digit:]], are not known here.
            if (name.isEmpty()
                    || name.equals(".")
                    || name.equals("..")
                    || name.contains("[:")
                    || name.replace("\\\\", "").endsWith("\\")) {
                return Optional.empty();
            }
            if (!name.equals("**") || names.isEmpty() || !names.getLast().equals("**")) {
                names.add(name.equals("**") ? name : glob(name));
            }
        }
        String text = (negated ? "take," : "") + (directoriesOnly ? "dironly," : "")
                + GroupPattern.quote(directory.dotted()) + "/" + String.join("/", names);
        try {
            GroupPattern.parse(text, "/");
            return Optional.of(text);
        } catch (Failure invalid) {
            return Optional.empty();
        }
    }

    /** Within a name, two stars are one to git, and a backslash makes no control character of a letter. */
    private static String glob(String name) {
        StringBuilder glob = new StringBuilder();
        boolean afterStar = false;
        int at = 0;
        while (at < name.length()) {
            char c = name.charAt(at++);
            if (c == '\\') {
                char escaped = name.charAt(at++);
                glob.append(Character.isLetter(escaped) ? "" : "\\").append(escaped);
            } else if (c != '*' || !afterStar) {
                glob.append(c == '#' ? "\\#" : Character.toString(c));
            }
            afterStar = c == '*';
        }
        return glob.toString();
    }
}
