package fsvs.internal.feature.gitimport;

import fsvs.repository.RawSession;
import fsvs.repository.Repository;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * How far a URL has come with a line of commits.
 *
 * @param commits how many of them it has
 * @param revision that of the last of those; 0 if there is none
 * @param atEnd whether nothing else has been committed since, or it is empty
 * @param completed whether that commit was the last of its line when it was imported
 */
record GitImportPosition(int commits, long revision, boolean atEnd, boolean completed) {
    /** The revision property that marks the last commit of an import. */
    static final String LAST = "fsvs:git-last";

    static GitImportPosition of(Repository repository, List<String> line) {
        long head = repository.head();
        if (!repository.exists(TreePath.ROOT, head)) {
            return new GitImportPosition(0, 0, true, false);
        }
        List<Long> revisions = new ArrayList<>();
        repository.log(TreePath.ROOT, head, 0, 0, false, entry -> revisions.add(entry.revision()));
        RawSession session = new RawSession(repository);
        for (long revision : revisions) {
            Map<String, Bytes> properties = session.properties(revision);
            Bytes id = properties.get(GitCommit.ID);
            if (id != null && !line.contains(id.toString())) {
                throw new Failure(
                        "Revision " + revision + " of " + repository.url().shown() + " is the git commit "
                                + OsText.printable(id.toString(), "")
                                + ", which this history does not have on its first-parent line.\nImport into a new or empty directory.");
            } else if (id != null) {
                return new GitImportPosition(
                        line.indexOf(id.toString()) + 1,
                        revision,
                        revision == revisions.getFirst(),
                        properties.containsKey(LAST));
            }
        }
        boolean empty = repository.isDirectory(TreePath.ROOT, head)
                && repository.children(TreePath.ROOT, head).isEmpty();
        return new GitImportPosition(0, 0, empty, false);
    }
}
