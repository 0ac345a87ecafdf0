package fsvs.internal.engine.commit;

import fsvs.internal.copy.state.CopyState;
import fsvs.internal.guard.deletions.DeletionGuard;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.TreePath;
import java.util.BitSet;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Chooses which of a scan's changes a commit may take. Leaving an entry out leaves out all that lies below it. */
final class ChangeChooser {
    private final CopyState copy;
    private final CommitRequest request;
    private final SecretFilter secretFilter;
    private final Map<TreePath, String> vetoes;
    private final Predicate<TreePath> share;

    /** The side files of marked conflicts. They are this host's alone, and "resolve" removes them. */
    private final Set<TreePath> sideFiles;

    private final SortedMap<TreePath, String> vetoed = new TreeMap<>();

    private enum Verdict {
        TAKE,
        /** The change is not taken, but what lies below it still may be. */
        PASS_OVER,
        LEAVE_OUT
    }

    private ChangeChooser(CopyState copy, Scan scan, CommitRequest request, SecretFilter secretFilter) {
        this.copy = copy;
        this.request = request;
        this.secretFilter = secretFilter;
        this.vetoes = request.vetoes().apply(scan);
        this.share = request.share().apply(scan);
        this.sideFiles = scan.changes().values().stream()
                .filter(change -> change.record().has(Mark.CONFLICT))
                .flatMap(change -> copy.place().spool().conflictFiles(change.path()).stream()
                        .map(change.path().parent()::child))
                .collect(Collectors.toSet());
    }

    static ChosenChanges choose(CopyState copy, Scan scan, CommitRequest request, SecretFilter secretFilter) {
        ChangeChooser chooser = new ChangeChooser(copy, scan, request, secretFilter);
        BitSet taken = new BitSet();
        SkippedSubtree leftOut = new SkippedSubtree();
        boolean news = !request.has(CommitRequest.Wish.UNATTENDED) || request.has(CommitRequest.Wish.MUST_SHOW);
        int position = 0;
        for (Change change : scan.changes().values()) {
            switch (leftOut.holds(change.path()) ? Verdict.PASS_OVER : chooser.judge(change)) {
                case TAKE -> {
                    taken.set(position);
                    news |= !change.isOnlyAParent();
                }
                case LEAVE_OUT -> leftOut.moveTo(change.path());
                case PASS_OVER -> {}
            }
            position++;
        }
        // An automatic commit is not made for the mtimes of directories alone.
        return new ChosenChanges(news ? taken : new BitSet(), chooser.vetoed);
    }

    private Verdict judge(Change change) {
        TreePath path = change.path();
        Tracked record = change.record();
        if (!request.scope().covers(path)
                || !request.filter().test(change.deltas())
                || (sideFiles.contains(path) && !record.isKnown())) {
            return Verdict.PASS_OVER;
        }
        if (request.has(CommitRequest.Wish.UNATTENDED)
                && DeletionGuard.isInDoubt(change)
                && !vetoes.containsKey(path)) {
            vetoed.put(path, DeletionGuard.doubtAbout(change) + "; commit or revert it by hand");
            return change.has(Delta.NEW) || change.has(Delta.DELETED) ? Verdict.LEAVE_OUT : Verdict.PASS_OVER;
        }
        if (vetoes.containsKey(path)) {
            vetoed.put(path, vetoes.get(path));
            return Verdict.LEAVE_OUT;
        }
        if (secretFilter.exposesAsCopy(record)) {
            vetoed.put(path, "is recorded as a copy of plain text, but holds a secret; see \"fsvs uncopy\"");
            return Verdict.LEAVE_OUT;
        }
        if (isMeantForAnotherUrl(record) || secretFilter.holds(path)) {
            return Verdict.LEAVE_OUT;
        }
        // This comes last, so that a veto on another person's directory still holds for what lies below it.
        return share.test(path) ? Verdict.TAKE : Verdict.PASS_OVER;
    }

    private boolean isMeantForAnotherUrl(Tracked record) {
        return record.base() == null
                && record.url() != 0
                && record.url() != request.url().number()
                && copy.urls().numbered(record.url()) != null;
    }
}
