package fsvs.internal.feature.history;

import fsvs.internal.copy.remote.HistoryIdentityCheck;
import fsvs.repository.Landmark;
import fsvs.spool.SealedFile;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The stored form of a {@link SearchIndex}.
 *
 * @param incarnation of the repository that it was made from
 * @param newest the last revision that it covers
 * @param rows newest first; a revision up to that one without a row changed no text
 */
record SearchIndexFile(String incarnation, Landmark newest, List<Row> rows) {
    private static final SealedFile FORMAT = new SealedFile("search", 1, "Remove it.");

    /** One file that one revision changed. */
    record Row(long revision, Bytes path, ChangedLineFilter filter) {}

    /** Null if there is none that can be read. */
    static @Nullable SearchIndexFile read(String path) {
        try {
            return FORMAT.read(
                    path,
                    in -> new SearchIndexFile(
                            in.text(),
                            HistoryIdentityCheck.decode(in),
                            in.list(row -> new Row(row.number(), row.bytes(), new ChangedLineFilter(row.bytes())))));
        } catch (Failure damagedOrNewer) {
            return null;
        }
    }

    void write(String path) {
        FORMAT.stream(
                path,
                out -> HistoryIdentityCheck.encode(out.text(incarnation), newest)
                        .list(
                                rows,
                                (to, row) -> to.number(row.revision())
                                        .bytes(row.path())
                                        .bytes(row.filter().bits())));
    }
}
