package fsvs.repository;

import fsvs.tree.TreePath;
import org.jspecify.annotations.Nullable;

/** What a working copy has of a repository, so that only the differences need to travel. */
public interface Baseline {
    /** Takes the description, in path order. */
    interface Report {
        /** This path, and all below it that is not named later, is as in that revision. */
        void at(TreePath path, long revision);

        /** Nothing is known of this path. */
        void missing(TreePath path);
    }

    /** Describes the tree, starting with {@code at} for the root. */
    void describe(Report report);

    /** The working copy's version of a path; null if it has none. */
    @Nullable
    Node node(TreePath path);
}
