package fsvs.internal.copy.remote;

import static java.util.Objects.requireNonNull;

import fsvs.internal.svn.history.PastEntry;
import fsvs.scan.Delta;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What one revision did to one entry. At least one side exists.
 *
 * @param before the version in the revision before, under its old name if it was renamed
 * @param copiedFrom the source of a new entry that is a copy and no rename
 */
public record EntryChange(
        @Nullable PastEntry before,
        @Nullable PastEntry after,
        @Nullable TreePath copiedFrom) {
    /** The last name that it had. */
    public TreePath path() {
        return latest().path();
    }

    public PastEntry latest() {
        return requireNonNull(after == null ? before : after);
    }

    public boolean isRename() {
        return before != null && after != null && !before.path().equals(after.path());
    }

    public Set<Delta> deltas() {
        return Delta.between(before == null ? null : before.entry(), after == null ? null : after.entry());
    }

    /** Whether the change is worth showing. A directory's mtime is not, nor is the root's first metadata. */
    boolean isNews() {
        if (before == null || after == null || isRename()) {
            return before == null ? !path().isRoot() : true;
        }
        if (before.isDirectory() && after.isDirectory()) {
            return !(path().isRoot() && before.node().bare())
                    && !Set.of(Delta.MTIME).containsAll(deltas());
        }
        return !Objects.equals(before.stored(), after.stored()) || !deltas().isEmpty();
    }

    /** This change alone or, if the type changed, the deletion and the addition. */
    public List<EntryChange> parts() {
        return before != null
                        && after != null
                        && before.entry().kind() != after.entry().kind()
                ? asDeletionAndAddition()
                : List.of(this);
    }

    /** Splits a change that has both sides into a deletion and an addition. */
    public List<EntryChange> asDeletionAndAddition() {
        return List.of(new EntryChange(before, null, null), new EntryChange(null, after, copiedFrom));
    }
}
