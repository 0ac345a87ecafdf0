package fsvs.internal.guard.secrets;

import fsvs.config.TextFile;
import fsvs.config.UrlSpec;
import fsvs.internal.svn.transfer.LocalHistory;
import fsvs.repository.RawSession;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * What the purges of one repository have done so far. Its revision 0 has this, which changes in one step with a purge
 * and travels with its mirrors. The spool and the mirrors from before get a copy as a note, for the day on which the
 * repository is lost.
 *
 * @param count how many purges and folds there were
 * @param paths from the repository's root
 */
public record PurgeRecord(String uuid, long count, SortedSet<TreePath> paths) {
    static final String PATHS = "fsvs:purged";
    private static final String COUNT = "fsvs:purge-count";

    public static PurgeRecord of(LocalHistory history) {
        return of(history.uuid(), history.properties(0));
    }

    /** @param properties of revision 0 */
    public static PurgeRecord of(String uuid, Map<String, Bytes> properties) {
        SortedSet<TreePath> paths = new TreeSet<>();
        properties.getOrDefault(PATHS, Bytes.EMPTY).toString().lines().forEach(line -> paths.add(pathIn(line)));
        // The purges of earlier releases were not counted.
        long least = properties.containsKey(RawSession.PURGE_ID) ? 1 : 0;
        String count = properties.getOrDefault(COUNT, Bytes.EMPTY).toString();
        return new PurgeRecord(uuid, isCount(count) ? Long.parseLong(count) : least, paths);
    }

    private static boolean isCount(String text) {
        return text.matches("[0-9]{1,18}");
    }

    private static TreePath pathIn(String escaped) {
        return TreePath.of(UrlSpec.percentDecoded(escaped));
    }

    /** Reads a {@link #note}. */
    public static PurgeRecord parse(String file, byte[] note) {
        List<TextFile.Line> lines = TextFile.lines(file, note);
        String[] words =
                lines.isEmpty() ? new String[0] : lines.getFirst().text().split(" ", -1);
        if (words.length != 4 || !words[0].equals("purge") || !isCount(words[1])) {
            throw new Failure(
                    "The note of a purge in \"" + file + "\" is damaged. Remove it, and run the purge again.");
        }
        SortedSet<TreePath> paths = new TreeSet<>();
        lines.stream().skip(1).forEach(line -> paths.add(line.parse(text -> pathIn(text.substring(1)))));
        return new PurgeRecord(words[3], Long.parseLong(words[1]), paths);
    }

    public byte[] note() {
        return OsText.encode("purge " + count + " of " + uuid + "\n" + lines("/"));
    }

    private String lines(String prefix) {
        return paths.stream()
                .map(path -> prefix + SecretsDeclaration.escaped(path.bytes()) + "\n")
                .collect(Collectors.joining());
    }

    /** Those of revision 0. */
    public Map<String, Bytes> properties() {
        Bytes number = Bytes.of(Long.toString(count));
        return paths.isEmpty() ? Map.of(COUNT, number) : Map.of(COUNT, number, PATHS, Bytes.of(lines("")));
    }

    /** The record after one more purge. */
    public PurgeRecord next(Collection<TreePath> purged) {
        SortedSet<TreePath> all = new TreeSet<>(paths);
        all.addAll(purged);
        return new PurgeRecord(uuid, count + 1, all);
    }

    public PurgeRecord withoutPaths() {
        return new PurgeRecord(uuid, count, new TreeSet<>());
    }

    /** Whether this tells of a purge that another copy of the same repository has not had. */
    public boolean isLaterThan(PurgeRecord other) {
        return uuid.equals(other.uuid) && (count > other.count || !other.paths.containsAll(paths));
    }

    /** The purged paths of the tree that lies in a directory of the repository. */
    public List<TreePath> below(TreePath top) {
        return paths.stream()
                .filter(path -> top.contains(path) && !top.equals(path))
                .map(top::relativize)
                .toList();
    }
}
