package fsvs.internal.copy.remote;

import fsvs.internal.base.packed.TreePaths;
import fsvs.internal.svn.backend.TreeReader;
import fsvs.internal.svn.history.PastEntry;
import fsvs.internal.svn.history.UrlHistory;
import fsvs.internal.svn.log.LoggedPath;
import fsvs.internal.svn.log.PastRevision;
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
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Works out how a revision's tree differs from that of the revision before. The list of changed paths says where to
 * look, and which files were renamed. An instance answers one question.
 */
public final class RevisionDiff {
    private final UrlHistory history;
    private final PastRevision event;
    private final LowerLayers lower;
    private final long revision;
    private final NavigableMap<TreePath, PastEntry> before = new TreeMap<>();
    private final NavigableMap<TreePath, PastEntry> after = new TreeMap<>();
    private final Map<TreePath, LoggedPath> additions = new HashMap<>();

    public RevisionDiff(UrlHistory history, PastRevision event, LowerLayers lower) {
        this.lower = lower;
        this.history = history;
        this.event = event;
        this.revision = event.revision();
    }

    /** The changes in a scope that are worth showing, in path order. A rename is in the scope if the new name is. */
    public List<EntryChange> news(Scope scope) {
        return candidates(scope, logged -> true).stream()
                .filter(EntryChange::isNews)
                .toList();
    }

    /** As {@link #news}, but no metadata is read, so some changes may be trivial. Only wanted paths of the log are followed. */
    public List<EntryChange> candidates(Scope scope, Predicate<LoggedPath> wanted) {
        TreePath whole = null;
        for (LoggedPath logged : event.changedPaths()) {
            if (logged.adds()) {
                additions.put(logged.path(), logged);
            }
            if ((whole == null || !whole.contains(logged.path())) && wanted.test(logged)) {
                read(logged, scope);
                whole = logged.isModification() ? whole : logged.path();
            }
        }
        return pair();
    }

    private void read(LoggedPath logged, Scope scope) {
        if (logged.isModification()) {
            if (scope.covers(logged.path())) {
                TreeReader.Modified versions = history.reader().modified(revision, logged);
                before.put(logged.path(), history.entryOf(versions.before()));
                after.put(logged.path(), history.entryOf(versions.after()));
            }
            return;
        }
        for (TreePath top : scope.covers(logged.path()) ? List.of(logged.path()) : scope.tops()) {
            if (logged.path().contains(top) && logged.removes()) {
                history.tree(top, revision - 1).forEach(version -> before.put(version.path(), version));
            }
            if (logged.path().contains(top) && logged.adds()) {
                history.tree(top, revision).forEach(version -> after.put(version.path(), version));
            }
        }
    }

    private List<EntryChange> pair() {
        NavigableMap<TreePath, EntryChange> changes = new TreeMap<>();
        Set<TreePath> renamed = new HashSet<>();
        after.forEach((path, version) -> {
            PastEntry old = before.get(path);
            old = old == null ? lower.at(path, revision - 1) : old;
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
                changes.put(path, new EntryChange(version, lower.at(path, revision), null));
            }
        });
        return List.copyOf(changes.values());
    }

    /** What a new entry is a copy of, by itself or with a directory above it; null if nothing. */
    private @Nullable TreePath sourceOf(TreePath path) {
        for (TreePath above : TreePaths.selfAndAncestors(path)) {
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
