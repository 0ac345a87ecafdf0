package fsvs.internal.base.packed;

import fsvs.tree.TreePath;

/** Where a range of paths ends, or a search begins. */
record RangeBound(TreePath path, boolean inclusive) {
    /** Whether a path is reached by going from here in that direction. */
    boolean leadsTo(TreePath other, KeyOrder direction) {
        int order = other.compareTo(path);
        return order == 0 ? inclusive : Integer.signum(order) == direction.step();
    }
}
