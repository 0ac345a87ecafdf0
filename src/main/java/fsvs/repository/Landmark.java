package fsvs.repository;

/**
 * What tells one history of a URL from another with the same revision numbers: the last revision that changed the URL,
 * up to a given one. Commits to other parts of the repository play no part, and need not be readable.
 *
 * @param changed -1 if the URL did not exist
 * @param commitId empty for other clients' revisions
 */
public record Landmark(long revision, long changed, String date, String commitId) {
    /** Whether both describe the same commit. An id is preferred, since an administrator may correct a date. */
    public boolean isSameAs(Landmark other) {
        return changed == other.changed
                && ((commitId.isEmpty() || other.commitId.isEmpty())
                        ? date.equals(other.date)
                        : commitId.equals(other.commitId));
    }
}
