package fsvs.replica;

import fsvs.interchange.Part;
import fsvs.tree.TreePath;
import java.util.List;

/**
 * The part of a tree that a command looks at. What lies outside is neither changed nor taken for deleted.
 *
 * @param tops none for the whole tree
 */
public record Selection(List<TreePath> tops, List<TreePath> excluded) {
    Part part() {
        return Part.below(tops).without(excluded);
    }
}
