package fsvs.commit;

import fsvs.scan.Change;
import fsvs.spool.Journal;
import fsvs.spool.Tracked;
import fsvs.tree.TreePath;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What a commit is to do. Every map is in path order.
 *
 * @param items the records that change without anything being sent for them
 * @param shown the changes that the user is told of
 */
record Plan(
        NavigableMap<TreePath, Send> sends,
        NavigableMap<TreePath, Journal.Item> items,
        NavigableMap<TreePath, Change> shown,
        NavigableMap<TreePath, String> conflicts,
        SortedMap<TreePath, String> vetoed) {
    static Plan empty() {
        return new Plan(new TreeMap<>(), new TreeMap<>(), new TreeMap<>(), new TreeMap<>(), new TreeMap<>());
    }

    void send(Send send, Change change) {
        sends.put(send.path(), send);
        show(change);
    }

    void show(Change change) {
        shown.put(change.path(), change);
    }

    void note(Tracked record, Journal.Condition condition) {
        items.put(record.path(), new Journal.Item(record, condition));
    }

    void forget(TreePath path, Journal.Condition condition) {
        note(Tracked.gap(path), condition);
    }

    /** The first reason that is given for a path stays. */
    void conflict(TreePath path, String reason) {
        conflicts.putIfAbsent(path, reason);
    }
}
