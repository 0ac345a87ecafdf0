package fsvs.workingcopy;

import fsvs.config.UrlSpec;
import fsvs.disk.Found;
import fsvs.install.Step;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.secrets.Policy;
import fsvs.spool.Draft;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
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
        try (Edit edit = Edit.begin(copy, "add")) {
            Draft draft = edit.draft();
            List<StatusLine> lines = new ArrayList<>();
            for (TreePath path : paths) {
                Found found = versionable(copy, path);
                // Under "encrypt" nothing is left out, so adding only overrides the patterns.
                if (copy.secrecy().policy().mode() == Policy.Mode.SKIP
                        && !path.isRoot()
                        && copy.secrecy().gate().reason(found) != null) {
                    copy.secrecy().release(path);
                }
                Tracked record = draft.get(path);
                if (record.base() == null || record.base().content().kind() != found.kind()) {
                    markAdded(draft, path, url == null ? 0 : url.number());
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

    /** The entry at a path that the user wants versioned. */
    static Found versionable(WorkingCopy copy, TreePath path) {
        Found found = copy.disk().find(path);
        if (found == null) {
            throw new Failure("The entry '" + path.dotted() + "' was not found, or is a socket.");
        }
        if (copy.excluded().stream().anyMatch(excluded -> excluded.contains(path))) {
            throw new Failure(
                    "\"" + path.dotted() + "\" is part of the spool or a repository, which are never versioned.");
        }
        return found;
    }

    /** Marks a path as added, and each parent that is not versioned. */
    static void markAdded(Draft draft, TreePath path, int url) {
        for (TreePath above = path;
                !above.isRoot() && (above.equals(path) || draft.get(above).base() == null);
                above = above.parent()) {
            Tracked record = draft.get(above).with(Mark.ADD).without(Mark.UNVERSION);
            draft.put(above.equals(path) && url != 0 && record.base() == null ? record.at(url, 0) : record);
        }
    }

    /** Has entries deleted from the repository, but not from the disk, by the next commit. */
    public static List<StatusLine> unversion(WorkingCopy copy, List<TreePath> paths) {
        try (Edit edit = Edit.begin(copy, "unversion")) {
            Draft draft = edit.draft();
            List<StatusLine> lines = new ArrayList<>();
            for (TreePath path : paths) {
                if (path.isRoot()) {
                    throw new Failure("The root of a working copy cannot be unversioned.");
                }
                copy.secrecy().unversion(path);
                Tracked record = draft.get(path);
                if (record.base() == null) {
                    copy.ledger().subtree(path).forEach(below -> draft.put(Tracked.gap(below.path())));
                } else {
                    draft.put(record.with(Mark.UNVERSION));
                }
                lines.add(line(copy, record.withMarks(Mark.UNVERSION.bit()), EnumSet.noneOf(Delta.class)));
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
        try (Edit edit = Edit.begin(copy, "resolve")) {
            List<Tracked> marked = new ArrayList<>();
            for (TreePath path : paths) {
                if (copy.record(path).has(Mark.UNSETTLED)) {
                    throw new Failure(
                            "\"" + path.dotted()
                                    + "\" still has its local version.\nChoose with \"fsvs update --keep-local PATH\" or \"--take-remote PATH\".");
                }
                copy.ledger().subtree(path).stream()
                        .filter(record -> record.has(Mark.CONFLICT))
                        .forEach(marked::add);
            }
            List<Step> removals = marked.stream()
                    .flatMap(record -> sideFileRemovals(copy, record).stream())
                    .toList();
            Draft draft = edit.draft();
            marked.forEach(record -> draft.put(record.without(Mark.CONFLICT)));
            // The other side files are versions from the repository.
            Set<TreePath> theirs = removals.stream()
                    .map(Step::path)
                    .filter(path -> !path.name().toString().contains(".mine"))
                    .collect(Collectors.toSet());
            edit.apply(copy.disk(), removals, (none, receiver) -> {}, new Safekeeping.Loss.Paths(theirs));
            edit.save(draft);
            marked.forEach(record -> copy.spool().saveConflictFiles(record.path(), List.of()));
            return marked.stream()
                    .map(record -> line(copy, record.without(Mark.CONFLICT), EnumSet.of(Delta.CONTENT)))
                    .toList();
        }
    }

    /** The steps that remove a conflict's side files, but for any that has been versioned since. */
    static List<Step> sideFileRemovals(WorkingCopy copy, Tracked record) {
        List<Step> steps = new ArrayList<>();
        for (Bytes name : record.has(Mark.CONFLICT) ? copy.spool().conflictFiles(record.path()) : List.<Bytes>of()) {
            Found found = copy.disk().find(record.path().parent().child(name));
            if (found != null
                    && found.kind() == Kind.FILE
                    && !copy.record(found.path()).isKnown()) {
                steps.add(new Step.Remove(found));
            }
        }
        return steps;
    }
}
