package fsvs.internal.feature.history;

import fsvs.config.UrlSpec;
import fsvs.internal.svn.log.LoggedPath;
import fsvs.internal.svn.log.PastEntry;
import fsvs.internal.svn.log.PastRevision;
import fsvs.internal.svn.log.UrlHistory;
import fsvs.scan.Scope;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Works out how a revision's tree differs from that of the revision before. The list of changed paths says where to
 * look, and which files were renamed.
 */
final class RevisionDiff {
    private final UrlHistory history;
    private final PastRevision event;
    private final long revision;
    private final NavigableMap<TreePath, PastEntry> before = new TreeMap<>();
    private final NavigableMap<TreePath, PastEntry> after = new TreeMap<>();
    private final Map<TreePath, LoggedPath> additions = new HashMap<>();

    private RevisionDiff(UrlHistory history, PastRevision event) {
        this.history = history;
        this.event = event;
        this.revision = event.revision();
    }

    /** The news in a scope, in path order. A rename is in it if the new name is. */
    static List<EntryChange> of(UrlHistories histories, UrlSpec url, PastRevision event, Scope scope) {
        return candidates(histories, url, event, scope, touch -> true).stream()
                .filter(EntryChange::isNews)
                .toList();
    }

    /** As {@link #of}, but no metadata is read, and so some may be no news. Only touches that pass a test are followed. */
    static List<EntryChange> candidates(
            UrlHistories histories, UrlSpec url, PastRevision event, Scope scope, Predicate<LoggedPath> wanted) {
        RevisionDiff changeset = new RevisionDiff(histories.of(url), event);
        TreePath whole = null;
        for (LoggedPath touch : event.touches()) {
            if (touch.adds()) {
                changeset.additions.put(touch.path(), touch);
            }
            if ((whole == null || !whole.contains(touch.path())) && wanted.test(touch)) {
                changeset.read(touch, scope);
                whole = touch.isModification() ? whole : touch.path();
            }
        }
        return changeset.pair(histories.beneath(url, event.revision()));
    }

    private void read(LoggedPath touch, Scope scope) {
        if (touch.isModification()) {
            if (scope.covers(touch.path())) {
                UrlHistory.Modified versions = history.modified(event, touch);
                before.put(touch.path(), versions.before());
                after.put(touch.path(), versions.after());
            }
            return;
        }
        for (TreePath top : scope.covers(touch.path()) ? List.of(touch.path()) : scope.tops()) {
            if (touch.path().contains(top) && touch.removes()) {
                history.tree(top, revision - 1).forEach(version -> before.put(version.path(), version));
            }
            if (touch.path().contains(top) && touch.adds()) {
                history.tree(top, revision).forEach(version -> after.put(version.path(), version));
            }
        }
    }

    private List<EntryChange> pair(Function<TreePath, @Nullable PastEntry> beneath) {
        NavigableMap<TreePath, EntryChange> changes = new TreeMap<>();
        Set<TreePath> renamed = new HashSet<>();
        after.forEach((path, version) -> {
            PastEntry old = before.get(path);
            old = old == null ? beneath.apply(path) : old;
            TreePath source = old == null ? sourceOf(path) : null;
            PastEntry moved = source == null || renamed.contains(source) ? null : movedFrom(source, version);
            if (moved != null) {
                renamed.add(moved.path());
            }
            changes.put(
                    path,
                    moved == null ? new EntryChange(old, version, source) : new EntryChange(moved, version, null));
        });
        before.forEach((path, version) -> {
            if (!after.containsKey(path) && !renamed.contains(path)) {
                changes.put(path, new EntryChange(version, beneath.apply(path), null));
            }
        });
        return List.copyOf(changes.values());
    }

    /** What a new entry is a copy of, by itself or with a directory above it; null if nothing. */
    private @Nullable TreePath sourceOf(TreePath path) {
        for (TreePath above = path; !above.isRoot(); above = above.parent()) {
            LoggedPath added = additions.get(above);
            if (added != null) {
                return added.source() == null ? null : added.source().resolve(above.relativize(path));
            }
        }
        return null;
    }

    /** The last version of a file that this revision removed from the source of its copy; null for any other copy. */
    private @Nullable PastEntry movedFrom(TreePath source, PastEntry copy) {
        if (copy.isDirectory() || copy.entry().kind() != Kind.FILE || after.containsKey(source)) {
            return null;
        }
        PastEntry old = before.get(source);
        if (old == null && history.at(source, revision) == null) {
            old = history.at(source, revision - 1);
        }
        return old != null && old.entry().kind() == Kind.FILE ? old : null;
    }
}
