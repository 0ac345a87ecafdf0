package fsvs.internal.feature.watch;

import fsvs.internal.base.events.WritingProcess;
import fsvs.internal.copy.watcher.ObservedEdit;
import fsvs.internal.copy.watcher.ObservedEdits;
import fsvs.spool.Ledger;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;

/** Keeps the {@link ObservedEdits} as events arrive. */
final class EditRecorder {
    /** The most editors kept for one path. Beyond that, the earliest are merged into one unknown editor. */
    private static final int MOST_ACTORS = 8;

    private final NavigableMap<TreePath, List<ObservedEdit>> byPath;

    /** What is known of the entries that are in the middle of a rename, by their paths below the renamed one. */
    private final Map<TreePath, List<ObservedEdit>> travelling = new HashMap<>();

    EditRecorder(ObservedEdits earlier) {
        this.byPath = new TreeMap<>(earlier.byPath());
    }

    ObservedEdits observedEdits(Set<TreePath> held) {
        return new ObservedEdits(byPath, held);
    }

    void add(TreePath path, ObservedEdit edit) {
        List<ObservedEdit> before = byPath.get(path);
        if (before == null && byPath.size() >= ObservedEdits.LIMIT) {
            return;
        }
        List<ObservedEdit> after = new ArrayList<>();
        boolean moved = edit.moved();
        for (ObservedEdit earlier :
                before == null || edit.actor().equals(WritingProcess.FSVS) ? List.<ObservedEdit>of() : before) {
            if (earlier.actor().equals(edit.actor())) {
                moved |= earlier.moved();
            } else {
                after.add(earlier);
            }
        }
        after.add(new ObservedEdit(edit.actor(), edit.time(), moved));
        if (after.size() > MOST_ACTORS) {
            after.removeIf(one -> one.actor().equals(WritingProcess.UNKNOWN));
        }
        while (after.size() > MOST_ACTORS) {
            after.removeFirst();
            after.set(
                    0, new ObservedEdit(WritingProcess.UNKNOWN, after.getFirst().time(), false));
        }
        byPath.put(path, List.copyOf(after));
    }

    /** Takes the first half of a rename: the path's uncommitted edits will move with it. */
    void leave(TreePath top, Ledger ledger) {
        travelling.clear();
        top.subtreeOf(byPath)
                .forEach((path, observedEdits) ->
                        travelling.put(top.relativize(path), ObservedEdits.since(ledger.find(path), observedEdits)));
    }

    /** Takes the second half of a rename: the edits are recorded again under the new path. */
    void arrive(TreePath top) {
        travelling.forEach((below, observedEdits) -> observedEdits.forEach(edit -> add(top.resolve(below), edit)));
        travelling.clear();
    }

    void remove(TreePath path) {
        byPath.remove(path);
    }

    /** Drops these edits, unless their path has been edited again since. */
    void drop(Map<TreePath, List<ObservedEdit>> spent) {
        spent.forEach(byPath::remove);
    }
}
