package fsvs.internal.engine.update;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.Step;
import fsvs.internal.copy.remote.Overlay;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.PendingMarks;
import fsvs.posix.Stat;
import fsvs.repository.Repository;
import fsvs.spool.Base;
import fsvs.spool.Draft;
import fsvs.spool.Mark;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The versions that {@code restore} puts back, and what the next commit needs in order to send them. */
public final class RestoreTargets {
    private final CopyState copy;
    private final SortedMap<Integer, Long> asked;
    private final NavigableMap<TreePath, RemoteNode> targets = new TreeMap<>();

    /** What was pending on the entries whose properties {@link #saveMarks} has set. */
    private final Map<TreePath, PropertyChanges> formerProperties = new HashMap<>();

    /** @param asked the revision of each URL */
    public RestoreTargets(CopyState copy, SortedMap<Integer, Long> asked) {
        this.copy = copy;
        this.asked = asked;
    }

    /** What has been added so far, with every missing parent. */
    public NavigableMap<TreePath, RemoteNode> versions() {
        return targets;
    }

    /** The newest revision that a version is from. */
    public long newest() {
        return targets.values().stream()
                .mapToLong(RemoteNode::revision)
                .max()
                .orElse(asked.firstEntry().getValue());
    }

    /** Adds what the revisions have at and below a path; false if they have nothing. */
    public boolean addFromRevision(TreePath top) {
        return add(top, asked, list(asked, top));
    }

    /** As {@link #addFromRevision}, but a versioned path gets its own bases. */
    public boolean addOwn(TreePath top) {
        NavigableMap<TreePath, RemoteNode> listed = list(asked, top);
        return add(top, asked, copy.record(top).isVersioned() ? bases(top, listed) : listed);
    }

    /** Adds a path as the last revision that had it; false if none did. */
    public boolean addDeleted(TreePath top) {
        Map<Integer, Long> revisions = new HashMap<>();
        asked.forEach((url, newest) ->
                revisions.put(url, beforeDeletion(copy.remotes().of(url), newest, top)));
        return add(top, revisions, list(revisions, top));
    }

    private NavigableMap<TreePath, RemoteNode> list(Map<Integer, Long> revisions, TreePath top) {
        return Overlay.of(copy.remotes(), revisions, top, copy::node).entries();
    }

    private boolean add(TreePath top, Map<Integer, Long> revisions, Map<TreePath, RemoteNode> found) {
        if (found.isEmpty()) {
            return false;
        }
        targets.putAll(found);
        for (TreePath above = top.parent(); copy.disk().directory(above) == null; above = above.parent()) {
            RemoteNode parent = Overlay.one(copy.remotes(), revisions, above);
            targets.putIfAbsent(above, parent == null ? requireNonNull(copy.baseOf(copy.record(above))) : parent);
        }
        return true;
    }

    /** The bases at and below a path. The copy's revision may hold other hosts' changes that it never fetched. */
    private NavigableMap<TreePath, RemoteNode> bases(TreePath top, Map<TreePath, RemoteNode> listed) {
        NavigableMap<TreePath, RemoteNode> bases = new TreeMap<>();
        for (Tracked record : copy.ledger().subtree(top)) {
            RemoteNode base = record.isVersioned() ? copy.baseOf(record) : null;
            RemoteNode there = listed.get(record.path());
            if (base != null) {
                // The listing also knows which nodes have no metadata of their own.
                boolean sameVersion = there != null && there.url() == base.url() && there.revision() == base.revision();
                bases.put(record.path(), sameVersion && !record.has(Mark.DETACHED) ? requireNonNull(there) : base);
            }
        }
        return bases;
    }

    /** The last revision that had a path; 0 if none did. */
    private static long beforeDeletion(Repository repository, long newest, TreePath path) {
        List<Long> candidates = new ArrayList<>();
        if (newest > 0) {
            repository.log(TreePath.ROOT, newest, 1, 0, true, entry -> {
                if (entry.changes().entrySet().stream()
                        .anyMatch(change -> "DR".indexOf(change.getValue()) >= 0
                                && change.getKey().contains(path))) {
                    candidates.add(entry.revision() - 1);
                }
            });
        }
        return candidates.stream()
                .filter(revision -> repository.exists(path, revision))
                .findFirst()
                .orElse(0L);
    }

    /** Marks what the next commit needs of the paths that pass a test: entries that a scan would pass over, and the properties that they had. */
    public void saveMarks(LockedCopy edit, Predicate<TreePath> restored) {
        PendingMarks marking = new PendingMarks(copy, edit.draft());
        targets.forEach((path, target) -> {
            if (restored.test(path)) {
                mark(edit, marking, target.entry());
            }
        });
        edit.save(marking.draft());
    }

    /** Takes back what {@link #saveMarks} did for the entries that these steps have failed to put in place. */
    public void dropUnearnedMarks(LockedCopy edit, Collection<Step> steps) {
        Draft draft = edit.draft();
        boolean dropped = false;
        try (Disk disk = copy.place().openDisk()) {
            for (Step step : steps) {
                Tracked before = copy.record(step.path());
                PropertyChanges former = formerProperties.get(step.path());
                if (step instanceof Step.Put put
                        && (former != null || draft.get(step.path()).marks() != before.marks())
                        && !hasArrived(put, disk.stat(step.path()))) {
                    draft.put(before);
                    dropped = true;
                    if (former != null) {
                        edit.saveProperties(step.path(), former);
                    }
                }
            }
        }
        if (dropped) {
            edit.save(draft);
        }
    }

    private static boolean hasArrived(Step.Put put, @Nullable Stat now) {
        Found old = put.expected();
        return now != null
                && now.kind() == put.wanted().kind()
                && (old == null
                        || now.inode() != old.stat().inode()
                        || now.size() != old.stat().size()
                        || now.mtime().equals(put.wanted().metadata().mtime())
                        || !now.mtime().equals(old.stat().mtime()));
    }

    private void mark(LockedCopy edit, PendingMarks marking, Entry target) {
        TreePath path = target.path();
        Tracked record = marking.draft().get(path);
        Base base = record.base();
        boolean fresh = base == null || base.content().kind() != target.kind();
        Metadata wanted = target.metadata();
        Metadata committed = base == null || fresh ? wanted.withoutProperties() : base.metadata();
        PropertyChanges pending = copy.pendingProperties(record)
                .retain(name -> Attribute.property(name).isPipe());
        for (Attribute attribute : committed.attributesDifferingFrom(wanted)) {
            // A pipe is never taken away, nor changed to an older one: the text may have become secret since.
            if (attribute.isProperty()
                    && !(attribute.isPipe() && pending.applyTo(committed).has(attribute))) {
                pending = pending.with(attribute.name(), wanted.get(attribute));
            }
        }
        if (!pending.isEmpty() || record.has(Mark.PROPERTIES)) {
            formerProperties.put(path, copy.pendingProperties(record));
            edit.saveProperties(path, pending);
        }
        Tracked next = (pending.isEmpty() ? record.without(Mark.PROPERTIES) : record.with(Mark.PROPERTIES))
                .without(Mark.UNVERSION);
        if (!next.equals(record)) {
            marking.draft().put(next);
        }
        if (fresh && (base == null || target.kind() == Kind.FIFO)) {
            if (targets.containsKey(path.parent())
                    && marking.draft().get(path.parent()).has(Mark.ADD)) {
                marking.addAlone(path);
            } else {
                marking.add(path);
            }
        }
    }
}
