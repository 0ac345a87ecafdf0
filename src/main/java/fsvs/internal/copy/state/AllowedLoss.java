package fsvs.internal.copy.state;

import fsvs.tree.TreePath;
import java.util.Set;

/** What the command line has asked to lose. */
public sealed interface AllowedLoss {
    AllowedLoss NOTHING = new Paths(Set.of());

    /** These entries, whatever they hold. */
    record Paths(Set<TreePath> paths) implements AllowedLoss {}

    /** Local edits of versioned entries may be lost, but not what a commit-pipe kept out of the repository. */
    record Edits() implements AllowedLoss {}

    /** Nothing may be lost: whatever is replaced is saved, without asking the records or the repository. */
    record NoCopyAtAll() implements AllowedLoss {}
}
