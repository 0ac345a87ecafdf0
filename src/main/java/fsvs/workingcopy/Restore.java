package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.config.Revision;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.scan.Scope;
import fsvs.spool.Base;
import fsvs.spool.Draft;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Puts paths back as some revision had them. The bases stay, so the result shows as local changes and can be committed.
 *
 * @param lines how the disk changed, or for a dry run would
 */
public record Restore(long revision, List<StatusLine> lines, List<Skipped> skipped) {
    /**
     * @param revision null for each entry's own, or for a path that this lacks, the last one that had it
     * @param extras what is removed of the entries that the revision does not have
     */
    public record Request(Scope scope, @Nullable Revision revision, Extras extras, boolean dryRun) {}

    /** Ignored entries are never among them. */
    public enum Extras {
        NONE,
        VERSIONED,
        ALL
    }

    public static Restore run(WorkingCopy copy, Request request) {
        try (Edit edit = request.dryRun() ? null : Edit.begin(copy, "restore")) {
            Ledger ledger = copy.completeLedger();
            SortedMap<Integer, Long> revisions = request.revision() == null && ledger.isVersioned(0)
                    ? copy.remotes().current()
                    : copy.remotes().resolve(request.revision());
            copy.remotes().useAccountsOf(revisions);
            NavigableMap<TreePath, Remote> targets = new TreeMap<>();
            request.scope().tops().forEach(top -> collect(copy, request, revisions, top, targets));
            targets.keySet()
                    .removeIf(path ->
                            !request.scope().covers(path) && !request.scope().leadsTo(path));
            long revision = targets.values().stream()
                    .mapToLong(Remote::revision)
                    .max()
                    .orElse(revisions.firstEntry().getValue());
            try (Rewind rewind = new Rewind(copy, targets, request.scope().tops())) {
                Predicate<TreePath> removable = path -> request.scope().covers(path)
                        && (request.extras() == Extras.ALL || copy.record(path).isVersioned());
                if (request.extras() != Extras.NONE) {
                    request.scope().tops().forEach(top -> rewind.removeExtrasAt(top, removable));
                }
                List<StatusLine> lines = rewind.lines();
                if (edit == null) {
                    return new Restore(revision, lines, rewind.passedOver());
                }
                // First, so that a secret is never back without its commit-pipe.
                NavigableMap<TreePath, Remote> restored = new TreeMap<>(targets);
                restored.keySet().removeIf(rewind::leavesAlone);
                edit.save(marks(copy, edit.draft(), restored));
                return new Restore(revision, lines, rewind.apply(edit, edit.draft(), Safekeeping.Loss.NOTHING));
            }
        }
    }

    /** Adds the versions at and below a path, and of its missing parents.  */
    private static void collect(
            WorkingCopy copy,
            Request request,
            SortedMap<Integer, Long> asked,
            TreePath top,
            NavigableMap<TreePath, Remote> targets) {
        Function<TreePath, @Nullable Node> known =
                path -> Remote.nodeOf(copy.ledger().find(path));
        Map<Integer, Long> revisions = asked;
        NavigableMap<TreePath, Remote> found =
                Overlay.of(copy, revisions, top, known).entries();
        if (request.revision() == null && copy.record(top).isVersioned()) {
            found = own(copy, top, found);
        }
        if (found.isEmpty()
                && request.extras() == Extras.ALL
                && !top.isRoot()
                && copy.disk().stat(top) != null) {
            return;
        }
        if (found.isEmpty() && request.revision() == null) {
            revisions = beforeDeletion(copy, asked, top);
            found = Overlay.of(copy, revisions, top, known).entries();
        }
        if (found.isEmpty()) {
            throw new Failure("\"" + top.dotted() + "\" is not in "
                    + (request.revision() == null
                            ? "any revision."
                            : "revision " + asked.firstEntry().getValue() + "; \"fsvs log -v\" shows where it was."));
        }
        targets.putAll(found);
        for (TreePath above = top.parent(); copy.disk().directory(above) == null; above = above.parent()) {
            Remote parent = Overlay.one(copy, revisions, above);
            targets.putIfAbsent(
                    above, parent == null ? requireNonNull(Remote.baseOf(copy.record(above), copy)) : parent);
        }
    }

    /** The bases at and below a path. The copy's revision may hold other hosts' changes that it never fetched. */
    private static NavigableMap<TreePath, Remote> own(WorkingCopy copy, TreePath top, Map<TreePath, Remote> listed) {
        NavigableMap<TreePath, Remote> bases = new TreeMap<>();
        for (Tracked record : copy.ledger().subtree(top)) {
            Remote base = record.isVersioned() ? Remote.baseOf(record, copy) : null;
            Remote there = listed.get(record.path());
            if (base != null) {
                // The listing also knows which nodes have no metadata of their own.
                boolean same = there != null
                        && there.url() == base.url()
                        && there.revision() == base.revision()
                        && !record.has(Mark.DETACHED);
                bases.put(record.path(), same ? requireNonNull(there) : base);
            }
        }
        return bases;
    }

    /** For each URL, the last revision that had a path; 0 if none did. */
    private static Map<Integer, Long> beforeDeletion(WorkingCopy copy, Map<Integer, Long> from, TreePath path) {
        Map<Integer, Long> revisions = new HashMap<>();
        from.forEach((url, newest) -> {
            List<Long> candidates = new ArrayList<>();
            Repository repository = copy.remotes().of(url);
            if (newest > 0) {
                repository.log(TreePath.ROOT, newest, 1, 0, true, entry -> {
                    if (entry.changes().entrySet().stream()
                            .anyMatch(change -> "DR".indexOf(change.getValue()) >= 0
                                    && change.getKey().contains(path))) {
                        candidates.add(entry.revision() - 1);
                    }
                });
            }
            revisions.put(
                    url,
                    candidates.stream()
                            .filter(revision -> repository.exists(path, revision))
                            .findFirst()
                            .orElse(0L));
        });
        return revisions;
    }

    /** Marks what the next commit needs: entries that a scan would pass over, and the properties that they had. */
    private static Draft marks(WorkingCopy copy, Draft draft, NavigableMap<TreePath, Remote> targets) {
        targets.forEach((path, target) -> {
            Tracked record = draft.get(path);
            Base base = record.base();
            boolean fresh =
                    base == null || base.content().kind() != target.entry().kind();
            Metadata wanted = target.entry().metadata();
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
                copy.spool().saveProperties(path, pending);
            }
            Tracked next = (pending.isEmpty() ? record.without(Mark.PROPERTIES) : record.with(Mark.PROPERTIES))
                    .without(Mark.UNVERSION);
            if (!next.equals(record)) {
                draft.put(next);
            }
            if (fresh && !path.isRoot() && (base == null || target.entry().kind() == Kind.FIFO)) {
                Marks.markAdded(draft, path, 0);
            }
        });
        return draft;
    }
}
