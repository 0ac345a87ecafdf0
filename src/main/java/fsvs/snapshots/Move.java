package fsvs.snapshots;

import fsvs.repository.Node;
import fsvs.tree.Entry;
import fsvs.tree.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * What a snapshot does to one path of the repository.
 *
 * @param deletes whether what the path holds goes first
 * @param entry null to delete only
 * @param old what the change starts from: the origin, or what the path holds; null for nothing
 * @param origin the path whose history it continues; null for its own
 */
public record Move(
        TreePath path,
        boolean deletes,
        @Nullable Entry entry,
        @Nullable Node old,
        @Nullable TreePath origin) {
    static Move deletion(TreePath path) {
        return new Move(path, true, null, null, null);
    }

    static Move addition(Entry entry) {
        return new Move(entry.path(), false, entry, null, null);
    }

    static Move change(Entry entry, Node old) {
        return new Move(entry.path(), false, entry, old, null);
    }

    static Move copy(Entry entry, Node source) {
        return new Move(entry.path(), false, entry, source, source.entry().path());
    }

    Move replacing() {
        return new Move(path, true, entry, old, origin);
    }
}
