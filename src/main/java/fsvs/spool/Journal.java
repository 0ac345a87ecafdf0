package fsvs.spool;

import java.util.List;
import java.util.SortedMap;

/**
 * The records that will hold once a commit or update has succeeded. It is written before the repository or the tree
 * changes, so that after a crash the next command can find out how far the work got, and record exactly that.
 *
 * @param generation of the ledger that it applies to
 * @param commitId the revision property by which a commit is recognised; empty for an update
 * @param urls for an update, the target revisions; for a commit, the one URL with the revision it was checked against
 */
public record Journal(long generation, String commitId, SortedMap<Integer, Header.UrlState> urls, List<Item> items) {
    /** What must have happened for an item to count. */
    public enum Condition {
        /** Nothing must have happened: the record is right in any case. */
        NONE,
        /** The path is in the new revision as the record says, or its step in the tree was carried out. */
        DONE,
        /** Nothing must have happened, but the repository has a change to this path that is not yet taken. */
        HELD
    }

    /** One future record, with the condition under which it counts. */
    public record Item(Tracked record, Condition condition) {}

    public boolean isCommit() {
        return !commitId.isEmpty();
    }

    Encoder encode(Encoder to) {
        return new Header(generation, 0, urls)
                .encode(to)
                .text(commitId)
                .list(
                        items,
                        (out, item) ->
                                item.record().encode(out).text(item.condition().name()));
    }

    static Journal decode(Decoder in) {
        Header header = Header.decode(in);
        return new Journal(
                header.generation(),
                in.text(),
                header.urls(),
                in.lazyList(from -> new Item(Tracked.decode(from), Condition.valueOf(from.text()))));
    }
}
