package fsvs.internal.engine.commit;

import fsvs.internal.base.packed.PathMap;
import fsvs.internal.copy.remote.Layering;
import fsvs.scan.Change;
import fsvs.scan.Scan;
import fsvs.spool.Journal;
import fsvs.spool.Tracked;
import fsvs.tree.TreePath;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * What a commit is to do. Every map is in path order.
 *
 * @param items the records that change without anything being sent for them
 * @param shown the changes that the user is told of
 * @param lacks the paths of the bases that the URL hides
 */
record CommitPlan(
        NavigableMap<TreePath, PlannedChange> sends,
        PathMap<Journal.Item> items,
        PathMap<Change> shown,
        NavigableMap<TreePath, String> conflicts,
        SortedMap<TreePath, String> vetoed,
        NavigableSet<TreePath> lacks) {
    /** An empty plan for the changes of this scan. */
    static CommitPlan empty(Scan scan, Layering before) {
        return new CommitPlan(
                new PathMap<>(new CommitPlanPackings.NewFiles(scan)),
                new PathMap<>(new CommitPlanPackings.Items()),
                new PathMap<>(new CommitPlanPackings.Shown(scan)),
                new TreeMap<>(),
                new TreeMap<>(),
                new TreeSet<>(before.lacks()));
    }

    void send(PlannedChange send, Change change) {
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
