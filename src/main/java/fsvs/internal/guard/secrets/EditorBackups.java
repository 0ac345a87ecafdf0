package fsvs.internal.guard.secrets;

import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Knows the names under which editors, package managers and people keep a second text of a file beside it. */
public final class EditorBackups {
    private static final String DATE = "[-._]?\\d{4}-?\\d\\d-?\\d\\d[-_.:T\\d]*";
    private static final Set<String> WORDS =
            Set.of(("bak backup bck bk old orig save saved copy prev tmp edit new" + " rpmsave rpmorig pacsave pacorig")
                    .split(" "));
    private static final String WORD = "[-._](?:(?:dpkg-|ucf-)?(?:" + String.join("|", WORDS) + "))(?:[-._]?\\d{1,3})?";
    private static final Pattern COPY = Pattern.compile(
            "(?is)(.+?)(?:" + WORD + "(?:" + DATE + ")?|" + DATE + "(?:" + WORD + ")?|\\.~\\d+~|[-+~])|#(.+)#");
    private static final Pattern SWAP = Pattern.compile("(?s)\\.(.+)\\.(?:sw[a-p]|un~|kate-swp)");

    private EditorBackups() {}

    /** The file of which a path is a backup or a swap file, by its name alone. */
    public static Optional<TreePath> originalOf(TreePath path) {
        String name = path.name().toString();
        if (!mayBeBackup(name)) {
            return Optional.empty();
        }
        return Stream.of(SWAP.matcher(name), COPY.matcher(name))
                .filter(Matcher::matches)
                .map(parts -> parts.group(1) == null ? parts.group(2) : parts.group(1))
                .filter(original -> !original.equals(".") && !original.equals(".."))
                .findFirst()
                .map(original -> path.parent().child(Bytes.of(original)));
    }

    /** Spares most names the patterns, since a first commit asks about each entry. */
    private static boolean mayBeBackup(String name) {
        int end = name.length();
        while (end > 0 && !Character.isLetter(name.charAt(end - 1))) {
            end--;
        }
        int start = end;
        while (start > 0 && Character.isLetter(name.charAt(start - 1))) {
            start--;
        }
        String word = name.substring(start, end).toLowerCase(Locale.ROOT);
        boolean dated = name.length() - end >= "20260131".length() || word.equals("t");
        boolean marked = !name.isEmpty() && "~#+-".indexOf(name.charAt(name.length() - 1)) >= 0;
        return dated || marked || name.startsWith(".") || WORDS.contains(word);
    }

    /** The originals of a backup, nearest first: {@code app.bak~} is one of {@code app.bak}, and so of {@code app}. */
    public static List<TreePath> originalsOf(TreePath path) {
        return Stream.iterate(originalOf(path), Optional::isPresent, one -> one.flatMap(EditorBackups::originalOf))
                .flatMap(Optional::stream)
                .toList();
    }

    /** Whether it holds the text in an editor's own format, which a file's commit-pipe was not written for. */
    public static boolean isSwapFile(TreePath path) {
        return SWAP.matcher(path.name().toString()).matches();
    }
}
