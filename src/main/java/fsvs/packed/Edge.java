package fsvs.packed;

import fsvs.tree.TreePath;

/** Where a range of paths ends, or a search begins. */
record Edge(TreePath path, boolean inclusive) {
    /** Whether a path is reached by going from here in that direction. */
    boolean leadsTo(TreePath other, Direction direction) {
        int order = other.compareTo(path);
        return order == 0 ? inclusive : Integer.signum(order) == direction.step();
    }
}
