package fsvs.internal.feature.rebuild;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.ContentSource;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.AllowedLoss;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.feature.rebuild.plan.FileDecision;
import fsvs.internal.feature.rebuild.plan.TreeContents;
import fsvs.posix.Host;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.io.ByteArrayInputStream;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Carries decisions out on the tree, and saves whatever they replace. */
final class TreeChanges {
    private final Disk disk;
    private final TreeContents old;
    private final NavigableMap<TreePath, Step> steps = new TreeMap<>();
    private final Map<TreePath, Bytes> texts = new HashMap<>();

    private TreeChanges(Disk disk, TreeContents old) {
        this.disk = disk;
        this.old = old;
    }

    /**
     * Returns the paths that were skipped, because they had changed meanwhile or cannot be made here.
     *
     * @param disk that on which the decisions were made
     */
    static List<TreePath> apply(
            LockedCopy edit,
            Disk disk,
            Collection<FileDecision> decisions,
            RevisionTreeContents old,
            RebuildSource source) {
        TreeChanges changes = new TreeChanges(disk, old);
        decisions.stream()
                .filter(decision -> decision.action().changesTree())
                .forEach(decision -> changes.plan(decision, old.nodes().get(decision.path())));
        if (changes.steps.isEmpty()) {
            return List.of();
        }
        ContentSource history = source.texts(old.nodes());
        ContentSource given = ContentSource.reading(path ->
                new ByteArrayInputStream(requireNonNull(changes.texts.get(path)).toArray()));
        ContentSource both = (paths, receiver) -> {
            given.deliver(paths.stream().filter(changes.texts::containsKey).toList(), receiver);
            history.deliver(
                    paths.stream()
                            .filter(path -> !changes.texts.containsKey(path))
                            .toList(),
                    receiver);
        };
        Installer.Outcome outcome =
                edit.tree().apply(disk, changes.steps.values(), both, new AllowedLoss.NoCopyAtAll());
        return changes.steps.keySet().stream()
                .filter(path -> !outcome.done().containsKey(path))
                .toList();
    }

    private void plan(FileDecision decision, @Nullable RemoteNode node) {
        TreePath path = decision.path();
        Found found = disk.find(path);
        Entry wanted = decision.wanted();
        Bytes text = decision.text();
        Step step = text == null && wanted != null && node != null
                ? node.stepToward(found, wanted, disk.fidelity())
                : Step.toward(found, wanted, disk.fidelity());
        if (step == null) {
            return;
        }
        steps.put(path, step);
        if (text != null) {
            texts.put(path, text);
        }
        for (TreePath above = path.parent(); wanted != null && disk.directory(above) == null; above = above.parent()) {
            steps.computeIfAbsent(above, directory -> Step.put(directoryAt(directory), disk.find(directory)));
        }
    }

    private Entry directoryAt(TreePath path) {
        Entry before = old.entry(path);
        return before != null && before.isDirectory()
                ? before
                : new Entry(path, Content.DIRECTORY, new Metadata(0755, Host.uid(), Host.gid(), Instant.now()));
    }
}
