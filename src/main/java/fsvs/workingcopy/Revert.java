package fsvs.workingcopy;

import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.spool.Base;
import fsvs.spool.Draft;
import fsvs.spool.Mark;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * Undoes local changes to known entries, and their marks.
 *
 * @param lines the entries with the status that they had
 * @param revision the newest revision from which an entry was fetched; 0 if none was
 */
public record Revert(List<StatusLine> lines, long revision, List<Skipped> skipped) {
    public static Revert run(WorkingCopy copy, Scope scope) {
        try (Edit edit = Edit.begin(copy, "revert")) {
            Scan scan = copy.scan(scope, false);
            if (!scan.problems().isEmpty()) {
                throw new Failure(scan.problems().getFirst());
            }
            NavigableMap<TreePath, Remote> targets = new TreeMap<>();
            List<StatusLine> lines = new ArrayList<>();
            List<Tracked> marked = new ArrayList<>();
            Draft draft = edit.draft();
            long revision = 0;
            for (Change change : scan.changes().values()) {
                Tracked record = change.record();
                Remote base = Remote.baseOf(record, copy);
                if (base != null) {
                    targets.put(record.path(), base);
                }
                if (record.isKnown() || scope.tops().contains(record.path())) {
                    lines.add(StatusLine.asRecorded(change));
                }
                if (record.isKnown() && scope.covers(record.path())) {
                    marked.add(record);
                }
                revision = base != null && (change.has(Delta.DELETED) || change.has(Delta.CONTENT))
                        ? Math.max(revision, record.touched())
                        : revision;
            }
            copy.remotes().requireSameAs(copy.ledger().header());
            List<Skipped> skipped;
            try (Rewind rewind = new Rewind(copy, targets, scope.tops())) {
                marked.removeIf(record -> rewind.leavesAlone(record.path()));
                lines.removeIf(line -> rewind.leavesAlone(line.path()));
                marked.forEach(record -> draft.put(record.without(
                        Mark.ADD, Mark.UNVERSION, Mark.PROPERTIES, Mark.CONFLICT, Mark.UNSETTLED, Mark.DOUBT)));
                marked.forEach(record -> Marks.sideFileRemovals(copy, record)
                        .forEach(step -> rewind.steps().putIfAbsent(step.path(), step)));
                skipped = rewind.apply(edit, draft, new Safekeeping.Loss.Edits());
            }
            for (Tracked record : marked) {
                if (record.has(Mark.PROPERTIES)) {
                    copy.spool().saveProperties(record.path(), PropertyChanges.NONE);
                    if (scope.tops().contains(record.path())) {
                        forgetPendingPipes(copy, record);
                    }
                }
                if (record.has(Mark.CONFLICT)) {
                    copy.spool().saveConflictFiles(record.path(), List.of());
                }
            }
            return new Revert(lines, revision, skipped);
        }
    }

    /** Only naming an entry takes a commit-pipe away from it. */
    private static void forgetPendingPipes(WorkingCopy copy, Tracked record) {
        Base base = record.base();
        NamedSecrets named = copy.secrecy().named();
        for (Attribute pipe : named.pipesOf(record.path()).keySet().stream().toList()) {
            named.setPipe(
                    record.path(), pipe, base == null ? null : base.metadata().get(pipe));
        }
        named.save();
    }
}
