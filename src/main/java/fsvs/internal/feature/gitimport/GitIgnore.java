package fsvs.internal.feature.gitimport;

import fsvs.config.GroupPattern;
import fsvs.config.TextFile;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The {@code .gitignore} files of a tree as ignore patterns.
 *
 * @param patterns in the order in which they are to be tried
 * @param untranslated each as file, line and text
 */
public record GitIgnore(List<String> patterns, List<String> untranslated) {
    static final Bytes NAME = Bytes.of(".gitignore");

    /**
     * In git the last match counts, and a deeper file before the one above; here the first does.
     *
     * @param files their texts by their paths
     */
    static GitIgnore of(Map<TreePath, byte[]> files) {
        List<String> patterns = new ArrayList<>();
        List<String> untranslated = new ArrayList<>();
        files.entrySet().stream()
                .sorted(Comparator.comparingInt(file -> file.getKey().depth()))
                .forEach(file -> {
                    List<String> lines = linesOf(file.getKey(), file.getValue(), untranslated);
                    for (int index = 0; index < lines.size(); index++) {
                        String line = lines.get(index).replaceFirst("(?<![\\\\ ]) +$|(?<=\\\\ ) +$", "");
                        if (!line.isBlank() && !line.startsWith("#")) {
                            String place = file.getKey() + ", line " + (index + 1) + ": " + line;
                            translated(file.getKey().parent(), line)
                                    .ifPresentOrElse(patterns::add, () -> untranslated.add(place));
                        }
                    }
                });
        return new GitIgnore(patterns.reversed().stream().distinct().toList(), untranslated);
    }

    private static List<String> linesOf(TreePath file, byte[] text, List<String> untranslated) {
        try {
            return TextFile.decode(file.toString(), text).lines().toList();
        } catch (Failure notText) {
            untranslated.add(notText.getMessage());
            return List.of();
        }
    }

    private static Optional<String> translated(TreePath directory, String line) {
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
            return Optional.of(GroupPattern.parse(text, "/").text());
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
