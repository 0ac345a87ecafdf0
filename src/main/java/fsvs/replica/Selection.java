package fsvs.replica;

import fsvs.internal.sync.interchange.TreeSelection;
import fsvs.tree.TreePath;
import java.util.List;

/**
 * The part of a tree that a command looks at. What lies outside is neither changed nor taken for deleted.
 *
 * @param tops none for the whole tree
 */
public record Selection(List<TreePath> tops, List<TreePath> excluded) {
    TreeSelection part() {
        return TreeSelection.below(tops).without(excluded);
    }
}
