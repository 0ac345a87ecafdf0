package fsvs.repository;

import fsvs.internal.svn.fsfs.writer.LocalCommit;
import fsvs.tree.TreePath;
import java.util.SortedMap;

/**
 * One revision.
 *
 * @param date as Subversion writes it; empty if the revision has none
 * @param changes the paths below the URL that it changed, with A, D, M or R; empty unless they were asked for
 * @param commitId what fsvs marked it with; empty for other clients' revisions
 */
public record LogEntry(
        long revision,
        String author,
        String date,
        String message,
        SortedMap<TreePath, Character> changes,
        String commitId) {
    static final String COMMIT_ID = LocalCommit.COMMIT_ID;
}
