package fsvs.internal.engine.snapshots;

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
public record SnapshotChange(
        TreePath path,
        boolean deletes,
        @Nullable Entry entry,
        @Nullable Node old,
        @Nullable TreePath origin) {
    static SnapshotChange deletion(TreePath path) {
        return new SnapshotChange(path, true, null, null, null);
    }

    static SnapshotChange addition(Entry entry) {
        return new SnapshotChange(entry.path(), false, entry, null, null);
    }

    static SnapshotChange change(Entry entry, Node old) {
        return new SnapshotChange(entry.path(), false, entry, old, null);
    }

    static SnapshotChange copy(Entry entry, Node source) {
        return new SnapshotChange(
                entry.path(), false, entry, source, source.entry().path());
    }

    SnapshotChange replacing() {
        return new SnapshotChange(path, true, entry, old, origin);
    }
}
