package fsvs.internal.feature.rebuild.plan;

import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.NavigableMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The new tree as some decisions would leave it. Only its texts are exact, and not the metadata of its entries. */
record PlannedTree(TreeContents old, TreeContents fresh, NavigableMap<TreePath, FileDecision> decisions)
        implements TreeContents {

    private @Nullable FileDecision changeAt(TreePath path) {
        FileDecision decision = decisions.get(path);
        return decision != null && decision.action().changesTree() ? decision : null;
    }

    /** Until its package is installed, the old system's file is the best guess at a vendor's. */
    private TreeContents holder(TreePath path) {
        return fresh.entry(path) == null && !decisions.containsKey(path) ? old : fresh;
    }

    @Override
    public @Nullable Entry entry(TreePath path) {
        FileDecision change = changeAt(path);
        return change == null ? holder(path).entry(path) : change.wanted();
    }

    @Override
    public List<TreePath> children(TreePath directory) {
        return Stream.concat(fresh.children(directory).stream(), old.children(directory).stream())
                .distinct()
                .filter(path -> entry(path) != null)
                .sorted()
                .toList();
    }

    @Override
    public @Nullable Bytes text(TreePath path) {
        FileDecision change = changeAt(path);
        if (change == null || change.action() == FileDecision.Action.METADATA) {
            return holder(path).text(path);
        }
        return change.text() != null ? change.text() : old.text(path);
    }
}
