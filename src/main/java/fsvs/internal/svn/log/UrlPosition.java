package fsvs.internal.svn.log;

import fsvs.internal.svn.encoding.NameCodec;
import fsvs.internal.svn.fsfs.ChangedPath;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where a URL lies in its repository.
 *
 * @param base its stored path from the root, without a final slash
 */
public record UrlPosition(String base, NameCodec names) {
    public UrlPosition {
        base = base.endsWith("/") ? base.substring(0, base.length() - 1) : base;
    }

    /** The stored path from the repository's root. */
    public String stored(TreePath path) {
        return path.isRoot() ? base : base + "/" + names.encode(path);
    }

    /** Null for a path outside the URL. */
    @Nullable
    TreePath below(String stored) {
        return contains(base, stored)
                ? names.decode(stored.substring(Math.min(stored.length(), base.length() + 1)))
                : null;
    }

    /** Whether one stored path is another, or a directory above it. */
    static boolean contains(String top, String path) {
        return path.startsWith(top)
                && (path.length() == top.length() || top.endsWith("/") || path.charAt(top.length()) == '/');
    }

    /** Where a path lay before a directory at or above it was copied. */
    static String before(String path, String copy, String source) {
        return (source.equals("/") ? "" : source) + path.substring(copy.length());
    }

    /** The changes that concern the URL, in path order. Adding or deleting a directory above it does that to its root. */
    List<LoggedPath> logged(Collection<ChangedPath> changes) {
        List<LoggedPath> logged = new ArrayList<>(changes.size());
        for (ChangedPath change : changes) {
            TreePath path = below(change.path());
            if (path != null) {
                ChangedPath.Source source = change.source();
                logged.add(new LoggedPath(path, source == null ? null : below(source.path()), change, false));
            } else if (change.action() != 'M' && contains(change.path(), base)) {
                logged.add(new LoggedPath(TreePath.ROOT, null, change, true));
            }
        }
        logged.sort((one, other) -> one.path().equals(other.path())
                ? Boolean.compare(one.isModification(), other.isModification())
                : one.path().compareTo(other.path()));
        return logged;
    }
}
