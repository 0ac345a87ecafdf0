package fsvs.internal.feature.watch;

import fsvs.disk.Found;
import fsvs.hook.AutoCommit;
import fsvs.internal.base.events.WritingProcess;
import fsvs.internal.copy.watcher.ChangesByEditor;
import fsvs.internal.copy.watcher.ObservedEdit;
import fsvs.internal.copy.watcher.WaitingFiles;
import fsvs.internal.copy.watcher.WatcherLink;
import fsvs.scan.Change;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Context;
import fsvs.workingcopy.WorkingCopy;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;

/**
 * One look at what has changed, and a commit for each person's share of that. It runs beside the thread that reads events,
 * and asks the watcher as any command does.
 */
final class CommitRound {
    private final Supplier<Context> contexts;
    private final String root;
    private final WatchCommitter committing;

    /** For each person, the share that the last commit left; the same again would only be left again. */
    private final Map<Integer, Long> tried = new HashMap<>();

    /**
     * @param spent observedEdits that explain no change any more
     * @param waiting how long until a new file that was left may go; zero if none was
     */
    record Result(WatchCommitter.Outcome outcome, Map<TreePath, List<ObservedEdit>> spent, Duration waiting) {}

    private record Look(Map<Integer, Long> shares, Map<TreePath, List<ObservedEdit>> spent, Duration waiting) {}

    CommitRound(Supplier<Context> contexts, String root, WatchCommitter committing) {
        this.contexts = contexts;
        this.root = root;
        this.committing = committing;
    }

    /** @param afresh whether the settings may have changed, so that what was left might be taken now */
    Result run(boolean afresh) {
        if (afresh) {
            tried.clear();
        }
        try (WorkingCopy copy = new WorkingCopy(contexts.get(), root)) {
            if (AutoCommit.isInstalling(copy)) {
                return new Result(WatchCommitter.Outcome.STOOD_BACK, Map.of(), Duration.ZERO);
            }
        }
        Look look = look();
        tried.keySet().retainAll(look.shares().keySet());
        boolean committed = false;
        for (Map.Entry<Integer, Long> share : look.shares().entrySet()) {
            if (!share.getValue().equals(tried.get(share.getKey()))) {
                WatchCommitter.Outcome outcome = committing.commit(share.getKey());
                if (outcome != WatchCommitter.Outcome.DONE) {
                    return new Result(outcome, look.spent(), look.waiting());
                }
                tried.put(share.getKey(), share.getValue());
                committed = true;
            }
        }
        return new Result(WatchCommitter.Outcome.DONE, (committed ? look() : look).spent(), look.waiting());
    }

    private Look look() {
        try (WorkingCopy copy = new WorkingCopy(contexts.get(), root)) {
            WatcherLink link = new WatcherLink(copy.open().place());
            Map<TreePath, List<ObservedEdit>> spent =
                    new HashMap<>(link.observedEdits().byPath());
            copy.open().consultWatcher();
            Scan scan = copy.open().view().scan(Scope.EVERYTHING);
            spent.entrySet().removeIf(one -> explainsAChange(one.getKey(), one.getValue(), scan));
            Map<Integer, Long> shares = new LinkedHashMap<>();
            WaitingFiles waiting = WaitingFiles.of(scan, copy.options());
            ChangesByEditor.of(scan, waiting.heldIn(link.observedEdits()))
                    .forEach((person, changes) -> shares.put(person, fingerprint(changes)));
            if (!scan.withheld().isEmpty()) {
                // Only a commit tells of a new secret.
                shares.merge(WritingProcess.NOBODY, (long) scan.withheld().hashCode(), Long::sum);
            }
            return new Look(shares, spent, waiting.remaining());
        }
    }

    private static boolean explainsAChange(TreePath path, List<ObservedEdit> observedEdits, Scan scan) {
        Change change = scan.changes().get(path);
        return (change != null && !change.isOnlyAParent())
                || (observedEdits.stream().anyMatch(ObservedEdit::moved)
                        && !path.subtreeOf(scan.changes()).isEmpty());
    }

    private static long fingerprint(List<Change> changes) {
        long sum = 0;
        for (Change change : changes) {
            Found found = change.found();
            sum = sum * 1_000_003
                    + Objects.hash(
                            change.path(),
                            change.record().marks(),
                            change.record().revision(),
                            found == null ? Instant.EPOCH : found.stat().ctime());
        }
        return sum;
    }
}
