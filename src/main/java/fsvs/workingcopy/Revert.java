package fsvs.workingcopy;

import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.AllowedLoss;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OwnerKeeper;
import fsvs.internal.engine.update.RestoreSteps;
import fsvs.internal.engine.update.SideFiles;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.spool.Draft;
import fsvs.spool.Mark;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/**
 * Undoes local changes to known entries, and their marks.
 *
 * @param lines the entries with the status that they had
 * @param revision the newest revision to which an entry was put back; 0 if none was
 */
public record Revert(List<StatusLine> lines, long revision, List<Skipped> skipped) {
    public static Revert run(WorkingCopy copy, Scope scope) {
        try (LockedCopy edit = copy.open().edit("revert")) {
            edit.owners().check(OwnerKeeper.Followed.IS_CLEAN);
            return run(edit, edit.view(), scope);
        }
    }

    private static Revert run(LockedCopy edit, CopyState copy, Scope scope) {
        Scan scan = copy.scan(scope);
        if (!scan.problems().isEmpty()) {
            throw new Failure(scan.problems().getFirst());
        }
        NavigableMap<TreePath, RemoteNode> targets = new TreeMap<>();
        long revision = 0;
        for (Change change : scan.changes().values()) {
            RemoteNode base = copy.baseOf(change.record());
            if (base != null) {
                targets.put(change.path(), base);
                if (!Set.of(Delta.CHILDREN, Delta.PROPERTIES).containsAll(change.deltas())) {
                    revision = Math.max(revision, change.record().touched());
                }
            }
        }
        copy.remotes().requireSameAs(copy.ledger().header());
        RestoreSteps restoreSteps = new RestoreSteps(copy, targets, scope.tops(), path -> false);
        List<Change> reverted = scan.changes().values().stream()
                .filter(change -> (change.record().isKnown() || scope.tops().contains(change.path()))
                        && !restoreSteps.leavesAlone(change.path()))
                .toList();
        List<Tracked> marked = reverted.stream()
                .map(Change::record)
                .filter(record -> record.isKnown() && scope.covers(record.path()))
                .toList();
        Draft draft = edit.draft();
        for (Tracked record : marked) {
            draft.put(record.without(
                    Mark.ADD, Mark.UNVERSION, Mark.PROPERTIES, Mark.CONFLICT, Mark.UNSETTLED, Mark.DOUBT));
            SideFiles.removals(copy, record)
                    .forEach(step -> restoreSteps.steps().putIfAbsent(step.path(), step));
        }
        restoreSteps.validate(UnaryOperator.identity());
        restoreSteps.resetTimesOfParents();
        List<Skipped> skipped = Skipped.of(restoreSteps.apply(edit, draft, new AllowedLoss.Edits()));
        marked.forEach(record -> forgetPending(edit, record, scope));
        return new Revert(lines(reverted), revision, skipped);
    }

    /** New entries stay, so they are no change of their directory here, and as in FSVS it counts as not examined. */
    private static List<StatusLine> lines(List<Change> reverted) {
        Set<TreePath> regaining = reverted.stream()
                .filter(change -> change.has(Delta.DELETED))
                .map(change -> change.path().parent())
                .collect(Collectors.toSet());
        List<StatusLine> lines = new ArrayList<>();
        for (Change change : reverted) {
            Set<Delta> deltas = EnumSet.noneOf(Delta.class);
            deltas.addAll(change.deltas());
            if (change.record().recordedKind() == Kind.DIRECTORY && !regaining.contains(change.path())) {
                deltas.remove(Delta.CHILDREN);
                if (deltas.contains(Delta.MTIME)) {
                    deltas.add(Delta.UNCHECKED);
                }
            }
            if (!deltas.isEmpty() || change.record().marks() != 0) {
                lines.add(StatusLine.asRecorded(new Change(change.record(), change.found(), deltas, change.rule())));
            }
        }
        return lines;
    }

    private static void forgetPending(LockedCopy edit, Tracked record, Scope scope) {
        TreePath path = record.path();
        if (record.has(Mark.CONFLICT)) {
            edit.saveConflictFiles(path, List.of());
        }
        if (record.has(Mark.PROPERTIES)) {
            edit.saveProperties(path, PropertyChanges.NONE);
        }
        // Only naming an entry takes a commit-pipe away from it.
        if (record.has(Mark.PROPERTIES) && scope.tops().contains(path)) {
            Metadata committed =
                    record.base() == null ? Metadata.BLANK : record.base().metadata();
            for (Attribute pipe :
                    List.copyOf(edit.view().secrecy().pipesOf(path).keySet())) {
                edit.secrets().setPipe(path, pipe, committed.get(pipe));
            }
        }
    }
}
