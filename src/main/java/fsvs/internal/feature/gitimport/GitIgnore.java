package fsvs.internal.feature.gitimport;

import fsvs.config.GroupPattern;
import fsvs.config.TextFile;
import fsvs.internal.base.gitignore.GitPatterns;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * What git ignores, as ignore patterns.
 *
 * @param patterns in the order in which they are to be tried
 * @param untranslated each as file, line and text
 */
public record GitIgnore(List<String> patterns, List<String> untranslated) {
    static final Bytes NAME = Bytes.of(".gitignore");

    /** One file of git's rules, which count from a directory of the tree. */
    record Rules(String name, TreePath directory, Bytes text) {
        static Rules of(TreePath file, byte[] text) {
            return new Rules(file.toString(), file.parent(), Bytes.of(text));
        }
    }

    /**
     * In git the last match counts, and a deeper file before the one above; here the first does.
     *
     * @param files of those for one directory, the strongest last
     */
    static GitIgnore of(List<Rules> files) {
        List<String> patterns = new ArrayList<>();
        List<String> untranslated = new ArrayList<>();
        for (Rules file : files.stream()
                .sorted(Comparator.comparingInt(one -> one.directory().depth()))
                .toList()) {
            List<String> lines = linesOf(file, untranslated);
            for (int index = 0; index < lines.size(); index++) {
                String line = lines.get(index).replaceFirst("(?<![\\\\ ]) +$|(?<=\\\\ ) +$", "");
                if (!line.isBlank() && !line.startsWith("#")) {
                    String place = file.name() + ", line " + (index + 1) + ": " + line;
                    GitPatterns.translated(file.directory(), line)
                            .map(text -> GroupPattern.parse(text, "/").text())
                            .ifPresentOrElse(patterns::add, () -> untranslated.add(place));
                }
            }
        }
        return new GitIgnore(patterns.reversed().stream().distinct().toList(), untranslated);
    }

    private static List<String> linesOf(Rules file, List<String> untranslated) {
        try {
            return TextFile.decode(file.name(), file.text().toArray()).lines().toList();
        } catch (Failure notText) {
            untranslated.add(notText.getMessage());
            return List.of();
        }
    }
}
