package fsvs.workingcopy;

import fsvs.config.UrlSpec;
import fsvs.disk.Found;
import fsvs.install.Step;
import fsvs.internal.copy.state.AllowedLoss;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.PendingMarks;
import fsvs.internal.engine.update.SideFiles;
import fsvs.internal.guard.secrets.PurgedPaths;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.spool.Draft;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Sets and clears what is pending on entries: {@code add}, {@code unversion} and {@code resolve}. Each returns the entries' status. */
public final class Marks {
    private Marks() {}

    /** Has entries versioned whatever the patterns say; {@code url} pins them to one. */
    public static List<StatusLine> add(WorkingCopy copy, List<TreePath> paths, @Nullable UrlSpec url) {
        try (LockedCopy edit = copy.open().edit("add")) {
            CopyState view = edit.view();
            Draft draft = edit.draft();
            PendingMarks marking = new PendingMarks(view, draft);
            List<StatusLine> lines = new ArrayList<>();
            PurgedPaths purged = view.purged();
            boolean deliberate = purged.areNamedBy(paths);
            for (TreePath path : paths) {
                if (!deliberate && purged.blocks(path)) {
                    view.monitor()
                            .note("\"" + view.place().shown(path)
                                    + "\" was purged, so it is added only if it is named alone.");
                    continue;
                }
                if (draft.get(path).has(Mark.ADD) && view.disk().find(path) == null) {
                    lines.add(line(copy, draft.get(path), EnumSet.of(Delta.DELETED)));
                    continue;
                }
                Found found = marking.versionable(path);
                if (deliberate) {
                    readmit(edit, found);
                }
                // Under "encrypt" nothing is left out, so adding only overrides the patterns.
                if (view.secrecy().policy().mode() == SecretsPolicy.Mode.SKIP
                        && !path.isRoot()
                        && view.gate().reason(found) != null) {
                    edit.secrets().release(path);
                }
                Tracked record = draft.get(path);
                if (record.base() == null || record.base().content().kind() != found.kind()) {
                    marking.add(path, url);
                    lines.add(new StatusLine(
                            record,
                            EnumSet.of(Delta.NEW),
                            found.kind(),
                            found.stat().size(),
                            ""));
                } else {
                    draft.put(record.without(Mark.UNVERSION));
                }
            }
            edit.save(draft);
            return lines;
        }
    }

    /** A purged directory comes back as a whole only if it is named itself, and not as the parent of what is. */
    private static void readmit(LockedCopy edit, Found found) {
        for (TreePath above = found.path().parent(); !above.isRoot(); above = above.parent()) {
            if (!edit.view().record(above).isKnown()) {
                edit.secrets().revokeReadmission(above);
            }
        }
        if (found.isDirectory()) {
            edit.secrets().readmit(found.path());
        }
    }

    /** Has entries deleted from the repository, but not from the disk, by the next commit. */
    public static List<StatusLine> unversion(WorkingCopy copy, List<TreePath> paths) {
        try (LockedCopy edit = copy.open().edit("unversion")) {
            Draft draft = edit.draft();
            List<StatusLine> lines = new ArrayList<>();
            for (TreePath path : paths) {
                if (path.isRoot()) {
                    throw new Failure("The root of a working copy cannot be unversioned.");
                }
                edit.secrets().unversion(path, copy.disk());
                Tracked record = draft.get(path);
                if (record.base() == null) {
                    copy.ledger().subtree(path).forEach(below -> draft.put(Tracked.gap(below.path())));
                } else {
                    draft.put(record.with(Mark.UNVERSION));
                }
                Set<Delta> deltas = EnumSet.noneOf(Delta.class);
                if (record.isKnown() && copy.disk().find(path) == null) {
                    deltas.add(Delta.DELETED);
                }
                if (record.has(Mark.PROPERTIES)) {
                    deltas.add(Delta.PROPERTIES);
                }
                lines.add(line(copy, record.unmarked().with(Mark.UNVERSION), deltas));
            }
            edit.save(draft);
            return lines;
        }
    }

    private static StatusLine line(WorkingCopy copy, Tracked record, Set<Delta> deltas) {
        return StatusLine.of(new Change(record, copy.disk().find(record.path()), deltas, null));
    }

    /** Declares conflicts settled, and removes their side files. */
    public static List<StatusLine> resolve(WorkingCopy copy, List<TreePath> paths) {
        try (LockedCopy edit = copy.open().edit("resolve")) {
            List<Tracked> marked = new ArrayList<>();
            for (TreePath path : paths) {
                if (edit.view().record(path).has(Mark.UNSETTLED)) {
                    throw new Failure(
                            "\"" + path.dotted()
                                    + "\" still has its local version.\nChoose with \"fsvs update --keep-local PATH\" or \"--take-remote PATH\".");
                }
                copy.ledger().subtree(path).stream()
                        .filter(record -> record.has(Mark.CONFLICT))
                        .forEach(marked::add);
            }
            List<Step> removals = marked.stream()
                    .flatMap(record -> SideFiles.removals(edit.view(), record).stream())
                    .toList();
            Draft draft = edit.draft();
            marked.forEach(record -> draft.put(record.without(Mark.CONFLICT)));
            // The other side files are versions from the repository.
            Set<TreePath> theirs = removals.stream()
                    .map(Step::path)
                    .filter(path -> !path.name().toString().contains(".mine"))
                    .collect(Collectors.toSet());
            edit.tree().apply(copy.disk(), removals, (none, receiver) -> {}, new AllowedLoss.Paths(theirs));
            edit.save(draft);
            marked.forEach(record -> edit.saveConflictFiles(record.path(), List.of()));
            return marked.stream()
                    .map(record -> line(copy, record.without(Mark.CONFLICT), EnumSet.of(Delta.CONTENT)))
                    .toList();
        }
    }
}
