package fsvs.internal.copy.state;

import fsvs.tree.TreePath;
import java.util.Set;

/** What the command line has asked to lose. */
public sealed interface AllowedLoss {
    AllowedLoss NOTHING = new Paths(Set.of());

    /** These entries, whatever they hold. */
    record Paths(Set<TreePath> paths) implements AllowedLoss {}

    /** The edits to versioned entries. What a commit-pipe kept out of the repository is no edit. */
    record Edits() implements AllowedLoss {}

    /** Nothing, and neither the records nor the repository are asked: whatever is replaced is saved. */
    record NoCopyAtAll() implements AllowedLoss {}
}
