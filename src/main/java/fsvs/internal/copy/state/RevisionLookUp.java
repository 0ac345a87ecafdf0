package fsvs.internal.copy.state;

import fsvs.config.Revision;
import fsvs.internal.copy.remote.Overlay;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.scan.Scope;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.Collections;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Finds what a copy had in a revision that the user has named. */
public final class RevisionLookUp {
    private RevisionLookUp() {}

    /** What a revision has in a scope. */
    public static NavigableMap<TreePath, RemoteNode> tree(CopyState copy, Scope scope, Revision revision) {
        Map<Integer, Long> revisions = copy.remotes().resolve(revision);
        NavigableMap<TreePath, RemoteNode> tree = new TreeMap<>();
        scope.tops()
                .forEach(top -> tree.putAll(
                        Overlay.of(copy.remotes(), revisions, top, copy::node).entries()));
        tree.keySet().removeIf(path -> !scope.covers(path));
        return tree;
    }

    /** The file that a path is in a revision, or with null in its base. */
    public static RemoteNode file(
            CopyState copy, TreePath path, @Nullable Revision revision, Function<String, Failure> missing) {
        Map<Integer, Long> revisions =
                revision == null ? Map.of() : copy.remotes().resolve(revision);
        RemoteNode remote =
                revision == null ? copy.baseOf(copy.record(path)) : Overlay.one(copy.remotes(), revisions, path);
        if (remote == null) {
            throw missing.apply("The entry '" + path.dotted() + "' was not found in "
                    + (revision == null
                            ? "the spool; it has never been committed."
                            : "revision " + Collections.max(revisions.values()) + "."));
        }
        return requireFile(remote);
    }

    /** Fails for a directory, which has no text. */
    public static RemoteNode requireFile(RemoteNode remote) {
        if (remote.entry().isDirectory()) {
            throw new Failure("\"" + remote.entry().path().dotted() + "\" is a directory.");
        }
        return remote;
    }
}
