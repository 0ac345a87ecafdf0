package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.config.Revision;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.PendingMarks;
import fsvs.scan.CopyDetector;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.spool.Draft;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Tells the next commit that entries are copies, so that their history continues their sources'. */
public final class CopyMarks {
    private CopyMarks() {}

    /** A copy as the user names it. */
    public record Pair(TreePath source, TreePath destination) {}

    /** A pending copy with its source as a URL. */
    public record Pending(String source, TreePath destination) {}

    /** A new entry with what it may be a copy of. */
    public record Guess(TreePath path, List<CopyDetector.Match> matches) {}

    /** @param revision of the sources; null for their bases */
    public static void copy(WorkingCopy copy, List<Pair> pairs, @Nullable Revision revision) {
        try (LockedCopy edit = copy.open().edit("copy")) {
            PendingMarks marking = new PendingMarks(edit.view(), edit.draft());
            for (Pair pair : pairs) {
                if (edit.view().purged().blocks(pair.destination())) {
                    throw new Failure("\"" + pair.destination().dotted()
                            + "\" was purged, and stays out until \"fsvs add\" names it.");
                }
                marking.copy(pair.source(), pair.destination(), revision);
            }
            edit.saveCopies();
            edit.save(marking.draft());
        }
    }

    /** Makes copies plain new entries again. */
    public static void uncopy(WorkingCopy copy, List<TreePath> destinations) {
        try (LockedCopy edit = copy.open().edit("uncopy")) {
            Draft draft = edit.draft();
            for (TreePath destination : destinations) {
                if (!draft.get(destination).has(Mark.COPY_ROOT)) {
                    throw new Failure("The entry \"" + destination + "\" is not a copy base.");
                }
                for (Tracked record : copy.ledger().subtree(destination)) {
                    if (record.isCopy()) {
                        // The source's pipes stay, or its secret would be committed as plain text.
                        Map<Attribute, Bytes> pipes = requireNonNull(record.base())
                                .metadata()
                                .retain(Attribute::isPipe)
                                .attributes();
                        if (!pipes.isEmpty()) {
                            edit.saveProperties(
                                    record.path(),
                                    edit.view().pendingProperties(record).over(pipes));
                        }
                        draft.put(Tracked.gap(record.path()));
                    }
                }
                PendingMarks marking = new PendingMarks(edit.view(), draft);
                copy.ledger().subtree(destination).stream()
                        .filter(record -> draft.get(record.path()).has(Mark.ADD))
                        .forEach(record -> marking.add(record.path()));
            }
            edit.save(draft);
        }
    }

    public static List<Pending> pending(WorkingCopy copy) {
        CopyState view = copy.open().view();
        return view.copies().byDestination().keySet().stream()
                .map(view::record)
                .filter(record -> record.has(Mark.COPY_ROOT))
                .map(record -> new Pending(
                        Objects.requireNonNullElse(Status.sourceOf(copy, record), "(unknown)"), record.path()))
                .toList();
    }

    /** Every new entry in a scope, with its possible sources. */
    public static List<Guess> detect(WorkingCopy copy, Scope scope) {
        Scan scan = copy.open().view().scan(scope);
        copy.monitor().begin("Reading", 0, 0);
        try (CopyDetector detector =
                CopyDetector.open(copy.spool(), copy.ledger(), scan, copy.options(), copy.monitor())) {
            return scan.changes().values().stream()
                    .filter(change -> change.has(Delta.NEW) && !change.path().isRoot() && scope.covers(change.path()))
                    .map(change -> new Guess(
                            change.path(),
                            detector.sourcesOf(requireNonNull(change.found()), copy.monitor()).stream()
                                    .filter(match -> !match.source().path().equals(change.path()))
                                    .toList()))
                    .toList();
        }
    }
}
