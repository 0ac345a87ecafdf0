package fsvs.internal.svn.fsfs;

import org.jspecify.annotations.Nullable;

/**
 * One line of a revision's list of changes. Paths are the stored ones, from the repository's root.
 *
 * @param action A, D, M or R
 * @param directory false also where the kind is not told
 * @param source what it is a copy of; null if nothing
 * @param id of the node that it made; empty where the list does not give one that can be read
 */
public record ChangedPath(
        String path,
        char action,
        boolean directory,
        @Nullable Source source,
        String id) {
    /** A path in a revision. */
    public record Source(String path, long revision) {
        /** Reads {@code REVISION PATH}. */
        public static Source parse(String text) {
            int space = text.indexOf(' ');
            return new Source(text.substring(space + 1), Long.parseLong(text, 0, space, 10));
        }
    }

    /** Reads {@code ID ACTION FLAG... /PATH}, and the line that is empty unless it is a copy. */
    static ChangedPath parse(String line, String copy) {
        int action = line.indexOf(' ') + 1;
        char letter = Character.toUpperCase(line.charAt(action));
        int path = line.indexOf(" /");
        if (path < 0 || "ADMR".indexOf(letter) < 0) {
            throw new IllegalArgumentException("no change: " + line);
        }
        String id = line.substring(0, action - 1);
        return new ChangedPath(
                NodeRevision.unicode(line.substring(path + 1)),
                letter,
                line.startsWith("-dir", line.indexOf(' ', action) - "-dir".length()),
                copy.isEmpty() ? null : Source.parse(NodeRevision.unicode(copy)),
                // Subversion leaves the ids of the transaction.
                id.contains(".r") ? id : "");
    }
}
