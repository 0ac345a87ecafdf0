package fsvs.internal.feature.history;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.disk.Found;
import fsvs.internal.copy.state.AllowedLoss;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OwnerKeeper;
import fsvs.internal.engine.update.RestoreSteps;
import fsvs.internal.engine.update.RestoreTargets;
import fsvs.internal.svn.history.UrlHistory;
import fsvs.repository.RawSession;
import fsvs.scan.Delta;
import fsvs.scan.Scope;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Skipped;
import fsvs.workingcopy.StatusLine;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Takes one revision back in the tree. The bases stay, so the result shows as local changes and can be committed.
 *
 * @param lines how the disk changed, or for a dry run would
 * @param skipped what was left as it is, and why
 */
public record Undo(long revision, List<StatusLine> lines, List<Skipped> skipped) {
    /** @param url null for the one that the revision changed */
    public record Request(
            Revision revision, Scope scope, @Nullable UrlSpec url) {}

    /** What {@link #run} would do. */
    public static Undo preview(WorkingCopy copy, Request request) {
        try (UrlHistories histories = new UrlHistories(copy, request.url())) {
            CopyState view = copy.open().completeView();
            LogResult revision = find(histories, request);
            UndoPlan plan = plan(view, histories, revision);
            RestoreSteps restoreSteps = plan.restoreSteps(request.scope().tops());
            restoreSteps.validate(plan::over);
            return result(revision, plan, plan.lines(restoreSteps), restoreSteps.passedOver());
        }
    }

    public static Undo run(WorkingCopy copy, Request request) {
        try (LockedCopy edit = copy.open().edit("undo");
                UrlHistories histories = new UrlHistories(copy, request.url())) {

            edit.owners().check(OwnerKeeper.Followed.IS_CLEAN);
            LogResult revision = find(histories, request);
            UndoPlan plan = plan(edit.view(), histories, revision);
            RestoreSteps restoreSteps = plan.restoreSteps(request.scope().tops());
            restoreSteps.validate(plan::over);
            List<StatusLine> lines = plan.lines(restoreSteps);
            // First, so that a secret is never back without its commit-pipe.
            RestoreTargets marks = new RestoreTargets(edit.view(), edit.view().revisions());
            marks.versions().putAll(plan.targets());
            marks.saveMarks(edit, path -> !restoreSteps.leavesAlone(path));
            return result(
                    revision, plan, lines, restoreSteps.apply(edit, edit.draft(), AllowedLoss.NOTHING, plan::over));
        }
    }

    private static UndoPlan plan(CopyState view, UrlHistories histories, LogResult revision) {
        return new UndoPlan(
                view,
                histories.texts(),
                revision,
                new LaterRenames(histories.of(revision.url()), revision.event().revision())::follow);
    }

    private static Undo result(
            LogResult revision, UndoPlan plan, List<StatusLine> lines, Map<TreePath, String> passedOver) {
        SortedMap<TreePath, String> skipped = new TreeMap<>(plan.conflicts());
        skipped.putAll(passedOver);
        return new Undo(
                revision.event().revision(),
                lines.stream().filter(line -> !skipped.containsKey(line.path())).toList(),
                Skipped.of(skipped));
    }

    private static LogResult find(UrlHistories histories, Request request) {
        List<LogResult> found = ShownRevision.of(histories, request.revision(), request.scope());
        List<LogResult> withNews =
                found.stream().filter(one -> !one.changes().get().isEmpty()).toList();
        LogResult revision = (withNews.isEmpty() ? found : withNews).getFirst();
        long number = revision.event().revision();
        if (withNews.size() > 1) {
            throw new Failure("Revision " + number + " changed more than one URL. Name one with -u:"
                    + withNews.stream()
                            .map(one ->
                                    "\n  " + one.url().name() + "  " + one.url().shown())
                            .collect(Collectors.joining()));
        }
        long received =
                histories.copy().ledger().header().revisionOf(revision.url().number());
        if (received < number && !withNews.isEmpty()) {
            throw new Failure("This copy is at revision " + received + ", and has not received revision " + number
                    + ". Run \"fsvs update\" first.");
        }
        UrlHistory history = histories.of(revision.url());
        if (number > 1
                && new RawSession(history.repository()).properties(number - 1).containsKey(RawSession.FOLDED)) {
            throw new Failure("A purge has folded earlier revisions into " + number
                    + ", so its own changes can no longer be told from theirs.");
        }

        if (!withNews.isEmpty()
                && request.scope().tops().contains(TreePath.ROOT)
                && history.withChildren(TreePath.ROOT, number - 1).size() <= 1
                && revision.changes().get().stream().anyMatch(change -> change.before() == null)) {
            throw new Failure(
                    "Revision " + number + " is the first commit, and taking it back would delete the files that it"
                            + " found. If that is meant for some, name them.");
        }
        return revision;
    }

    /** Saves the edited files in a scope, for a command that is about to discard them and may not have been meant to. */
    public static void saveEdits(WorkingCopy copy, Scope scope) {
        try (LockedCopy edit = copy.open().edit("undo")) {
            List<Found> edited = edit.view().scan(scope).changes().values().stream()
                    .filter(change ->
                            change.record().base() != null && (change.has(Delta.CONTENT) || change.has(Delta.NEW)))
                    .flatMap(change -> Stream.ofNullable(change.found()))
                    .filter(found -> !found.isDirectory())
                    .toList();
            edit.tree().keep(edit.view().disk(), edited, copy.monitor());
        }
    }
}
