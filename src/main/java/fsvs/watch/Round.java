package fsvs.watch;

import fsvs.disk.Found;
import fsvs.hook.AutoCommit;
import fsvs.posix.events.Actor;
import fsvs.scan.Change;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.tree.TreePath;
import fsvs.watch.link.Shares;
import fsvs.watch.link.Sighting;
import fsvs.watch.link.WatcherLink;
import fsvs.workingcopy.Context;
import fsvs.workingcopy.WorkingCopy;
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
final class Round {
    private final Supplier<Context> contexts;
    private final String root;
    private final Committing committing;

    /** For each person, the share that the last commit left; the same again would only be left again. */
    private final Map<Integer, Long> tried = new HashMap<>();

    /** @param spent sightings that explain no change any more */
    record Result(Committing.Outcome outcome, Map<TreePath, List<Sighting>> spent) {}

    private record Look(Map<Integer, Long> shares, Map<TreePath, List<Sighting>> spent) {}

    Round(Supplier<Context> contexts, String root, Committing committing) {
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
                return new Result(Committing.Outcome.STOOD_BACK, Map.of());
            }
        }
        Look look = look();
        tried.keySet().retainAll(look.shares().keySet());
        boolean committed = false;
        for (Map.Entry<Integer, Long> share : look.shares().entrySet()) {
            if (!share.getValue().equals(tried.get(share.getKey()))) {
                Committing.Outcome outcome = committing.commit(share.getKey());
                if (outcome != Committing.Outcome.DONE) {
                    return new Result(outcome, look.spent());
                }
                tried.put(share.getKey(), share.getValue());
                committed = true;
            }
        }
        return new Result(Committing.Outcome.DONE, (committed ? look() : look).spent());
    }

    private Look look() {
        try (WorkingCopy copy = new WorkingCopy(contexts.get(), root)) {
            WatcherLink link = new WatcherLink(copy.open().place());
            Map<TreePath, List<Sighting>> spent = new HashMap<>(link.sightings().byPath());
            copy.open().consultWatcher();
            Scan scan = copy.open().view().scan(Scope.EVERYTHING);
            spent.entrySet().removeIf(one -> explainsAChange(one.getKey(), one.getValue(), scan));
            Map<Integer, Long> shares = new LinkedHashMap<>();
            Shares.of(scan, link.sightings()).forEach((person, changes) -> shares.put(person, fingerprint(changes)));
            if (!scan.withheld().isEmpty()) {
                // Only a commit tells of a new secret.
                shares.merge(Actor.NOBODY, (long) scan.withheld().hashCode(), Long::sum);
            }
            return new Look(shares, spent);
        }
    }

    private static boolean explainsAChange(TreePath path, List<Sighting> sightings, Scan scan) {
        Change change = scan.changes().get(path);
        return (change != null && !change.isOnlyAParent())
                || (sightings.stream().anyMatch(Sighting::moved)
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
