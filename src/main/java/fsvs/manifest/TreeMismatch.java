package fsvs.manifest;

import fsvs.disk.Found;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A path at which a tree is not as its manifest says. */
sealed interface TreeMismatch {
    Mismatch mismatch();

    /** The content of a checksum block. It is complete only once the survey has gone past that block. */
    record Pieces(Checksums checksums, List<TreePath> aggregates) {}

    /** An entry that the manifest does not list. */
    record Extra(Found found) implements TreeMismatch {
        @Override
        public Mismatch mismatch() {
            return new Mismatch(found.path(), Set.of(Mismatch.Aspect.EXTRA));
        }
    }

    /**
     * A listed entry that is missing or different.
     *
     * @param found null if it is missing
     * @param pieces null for a file without block checksums, and for all that is no file
     */
    record Unmet(
            Mismatch mismatch,
            Listed listed,
            @Nullable Found found,
            @Nullable Pieces pieces) implements TreeMismatch {}
}
