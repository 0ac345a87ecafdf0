package fsvs.internal.copy.watcher;

import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.disk.Found;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.spool.Mark;
import fsvs.tree.TreePath;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The new entries that the watcher does not send yet, so that whoever is writing one has time to close it to others. An
 * entry waits until it has rested for the option {@code watch_new_delay}.
 *
 * @param remaining until the first of them may go; zero if there is none
 */
public record WaitingFiles(Set<TreePath> paths, Duration remaining) {
    public static WaitingFiles of(Scan scan, Options options) {
        Duration delay = Duration.ofSeconds(options.number(Option.WATCH_NEW_DELAY));
        Instant now = Instant.now();
        // What was only renamed has been sent already, and must go in one revision with its deletion.
        Map<Long, Instant> deleted = new HashMap<>();
        scan.changes().values().stream()
                .filter(change -> change.found() == null && change.record().isVersioned())
                .forEach(change -> deleted.put(
                        change.record().stamp().inode(), change.record().stamp().mtime()));
        Set<TreePath> paths = new HashSet<>();
        Duration remaining = delay;
        for (Change change : scan.changes().values()) {
            Found found = change.found();
            if (found == null
                    || !change.has(Delta.NEW)
                    || change.record().has(Mark.ADD)
                    || change.path().isRoot()) {
                continue;
            }
            // After the clock was set back, an entry from the future must not wait until then.
            Duration age = Duration.between(found.stat().ctime(), now);
            boolean renamed =
                    found.stat().mtime().equals(deleted.get(found.stat().inode()));
            if (!renamed && age.abs().compareTo(delay) < 0) {
                paths.add(change.path());
                remaining = Collections.min(List.of(remaining, delay.minus(age)));
            } else if (paths.contains(change.path().parent())) {
                paths.add(change.path());
            }
        }
        return new WaitingFiles(paths, paths.isEmpty() ? Duration.ZERO : remaining);
    }

    /** The watcher's record, with these among the paths that it holds. */
    public ObservedEdits heldIn(ObservedEdits edits) {
        Set<TreePath> held = new HashSet<>(edits.held());
        held.addAll(paths);
        return new ObservedEdits(edits.byPath(), held);
    }
}
