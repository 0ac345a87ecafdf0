package fsvs.workingcopy;

import fsvs.config.Revision;
import fsvs.internal.copy.state.AllowedLoss;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OwnerKeeper;
import fsvs.internal.engine.update.RestoreSteps;
import fsvs.internal.engine.update.RestoreTargets;
import fsvs.posix.Stat;
import fsvs.scan.Delta;
import fsvs.scan.Scope;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.SortedMap;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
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
        if (request.dryRun()) {
            CopyState view = copy.open().completeView();
            RestoreTargets targets = targets(view, request);
            RestoreSteps restoreSteps = restoreSteps(view, targets, request);
            return new Restore(targets.newest(), lines(view, restoreSteps), Skipped.of(restoreSteps.passedOver()));
        }
        try (LockedCopy edit = copy.open().edit("restore")) {
            edit.owners().check(OwnerKeeper.Followed.IS_CLEAN);
            RestoreTargets targets = targets(edit.view(), request);
            RestoreSteps restoreSteps = restoreSteps(edit.view(), targets, request);
            List<StatusLine> lines = lines(edit.view(), restoreSteps);
            // First, so that a secret is never back without its commit-pipe.
            targets.saveMarks(edit, path -> !restoreSteps.leavesAlone(path));
            List<Skipped> skipped;
            try {
                skipped = Skipped.of(restoreSteps.apply(edit, edit.draft(), AllowedLoss.NOTHING));
            } catch (Failure e) {
                try {
                    targets.dropUnearnedMarks(edit, restoreSteps.steps().values());
                } catch (Failure also) {
                    e.addSuppressed(also);
                }
                throw e;
            }
            targets.dropUnearnedMarks(edit, restoreSteps.steps().values());
            return new Restore(
                    targets.newest(),
                    lines.stream().map(line -> withNewSize(line, edit.view())).toList(),
                    skipped);
        }
    }

    /** The size of a file that comes back is known only once it is written. */
    private static StatusLine withNewSize(StatusLine line, CopyState copy) {
        Stat stat =
                line.has(Delta.NEW) && line.kind() == Kind.FILE ? copy.disk().stat(line.path()) : null;
        return stat == null
                ? line
                : new StatusLine(line.record(), line.deltas(), line.kind(), stat.size(), line.group());
    }

    private static RestoreTargets targets(CopyState copy, Request request) {
        boolean own = request.revision() == null;
        SortedMap<Integer, Long> revisions = own && copy.ledger().isVersioned(0)
                ? copy.revisions()
                : copy.remotes().resolve(request.revision());

        RestoreTargets targets = new RestoreTargets(copy, revisions);
        Scope scope = request.scope();
        for (TreePath top : scope.tops()) {
            boolean found = own ? targets.addOwn(top) : targets.addFromRevision(top);
            if (found
                    || (request.extras() == Extras.ALL
                            && !top.isRoot()
                            && copy.disk().stat(top) != null)) {
                continue;
            }
            if (!own) {
                throw new Failure("\"" + top.dotted() + "\" is not in revision "
                        + revisions.firstEntry().getValue() + "; \"fsvs log -v\" shows where it was.");
            }
            if (!targets.addDeleted(top)) {
                throw new Failure("\"" + top.dotted() + "\" is not in any revision.");
            }
        }
        targets.versions().keySet().removeIf(path -> !scope.covers(path) && !scope.leadsTo(path));
        return targets;
    }

    private static RestoreSteps restoreSteps(CopyState copy, RestoreTargets targets, Request request) {
        Scope scope = request.scope();
        Predicate<TreePath> removable = switch (request.extras()) {
            case NONE -> path -> false;
            case VERSIONED -> path -> scope.covers(path) && copy.record(path).isVersioned();
            case ALL -> scope::covers;
        };
        RestoreSteps steps = new RestoreSteps(copy, targets.versions(), scope.tops(), removable);
        steps.validate(UnaryOperator.identity());
        return steps;
    }

    /** One line for each step: how the disk will change. */
    private static List<StatusLine> lines(CopyState copy, RestoreSteps restoreSteps) {
        return restoreSteps.steps().values().stream()
                .map(step -> StatusLine.of(step, copy.fidelity(), copy.monitor()))
                .toList();
    }
}
