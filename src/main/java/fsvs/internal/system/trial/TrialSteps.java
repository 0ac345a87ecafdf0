package fsvs.internal.system.trial;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.Step;
import fsvs.posix.Host;
import fsvs.tree.Entry;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The steps that make a tree hold one side of a trial, whatever has happened to its paths since. */
final class TrialSteps {
    private TrialSteps() {}

    /**
     * A directory that is to go stays if it has gained other entries.
     *
     * @param directories those above the changes, of which any that is missing is made again
     * @param side the old or the tried entry of a change
     */
    static NavigableMap<TreePath, Step> toward(
            Disk disk,
            List<Trial.TriedChange> changes,
            List<Entry> directories,
            Function<Trial.TriedChange, @Nullable Entry> side) {
        NavigableMap<TreePath, Step> steps = new TreeMap<>();
        for (Trial.TriedChange change : changes) {
            Found found = disk.find(change.path());
            Entry wanted = side.apply(change);
            steps.compute(change.path(), (path, removal) -> Step.toward(found, wanted, disk.fidelity()));
            if (found != null && found.isDirectory() && wanted != null && !wanted.isDirectory()) {
                disk.walk(found.path(), below -> {
                    steps.put(below.path(), new Step.Remove(below));
                    return true;
                });
            }
        }
        for (Entry directory : directories) {
            Found found = disk.find(directory.path());
            if ((found == null || !found.isDirectory())
                    && directory.path().subtreeOf(steps).values().stream().anyMatch(step -> step.wanted() != null)) {
                steps.putIfAbsent(directory.path(), Step.put(directory, found));
            }
        }
        return steps;
    }

    /** Adds the steps that give the directories right above the changes their former times, so that they show no change. */
    static void resetTimes(Disk disk, Trial trial, Map<TreePath, Step> steps) {
        Set<TreePath> parents = trial.changes().stream()
                .filter(change -> !change.path().isRoot())
                .map(change -> change.path().parent())
                .collect(Collectors.toSet());
        for (Entry directory : trial.directories()) {
            Found found = parents.contains(directory.path()) ? disk.find(directory.path()) : null;
            if (found != null
                    && found.isDirectory()
                    && (Host.uid() == 0 || Host.uid() == found.stat().uid())) {
                steps.putIfAbsent(
                        found.path(),
                        new Step.Adjust(
                                found.entry()
                                        .with(found.metadata()
                                                .withMtime(directory.metadata().mtime())),
                                found));
            }
        }
    }
}
