package fsvs.install;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.internal.base.packed.PathMap;
import fsvs.posix.Directory;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.OpenFile;
import fsvs.posix.Stat;
import fsvs.posix.TemporaryNames;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.function.Supplier;

/**
 * Applies {@link Step}s to a tree. It writes a journal first, and the caller removes that with {@link #forget} only
 * once it has recorded the outcome. So after any crash, {@link #recover} can tidy up and say which steps took effect.
 * The caller keeps other installers out of the tree.
 */
public final class Installer {
    private final Disk disk;
    private final String journal;
    private final Monitor monitor;
    private final boolean withBlocks;

    /**
     * What became of the steps. One that is in neither collection was skipped, because its path had changed.
     *
     * @param leftOut entries that this user or file system cannot create, of which the monitor was warned
     */
    public record Outcome(Map<TreePath, Installed> done, Set<TreePath> leftOut) {}

    /** @param withBlocks whether to cut large files into {@link Blocks} on their way */
    public Installer(Disk disk, String journal, Monitor monitor, boolean withBlocks) {
        this.disk = disk;
        this.journal = journal;
        this.monitor = monitor;
        this.withBlocks = withBlocks;
    }

    /**
     * For a tree that has no state elsewhere: locks out other such runs, finishes an interrupted one, asks
     * {@code planner} for the steps and applies them. The journal lies in the tree's root meanwhile.
     */
    public static Outcome applyStandalone(
            Disk disk, Monitor monitor, Supplier<? extends Collection<Step>> planner, ContentSource source) {
        try (OpenFile root = requireNonNull(HostFiles.open(disk.root()))) {
            if (!root.tryLock()) {
                throw new Failure("Another fsvs is writing to \"" + disk.root() + "\"; try again when it has ended.");
            }
            Installer installer = new Installer(
                    disk, HostPaths.join(disk.root(), TemporaryNames.of(0, 0).toString()), monitor, false);
            installer.recover();
            installer.forget();
            return installer.applyAndForget(planner.get(), source);
        }
    }

    /** Carries out the steps, at most one for each path. On a failure it tidies up; {@link #recover} then tells what was done. */
    public Outcome apply(Collection<Step> steps, ContentSource source) {
        return apply(steps, source, () -> {});
    }

    /** As {@link #apply}, for a caller that has nothing to record. The journal stays only if tidying up fails. */
    public Outcome applyAndForget(Collection<Step> steps, ContentSource source) {
        Outcome outcome = apply(steps, source, this::forget);
        forget();
        return outcome;
    }

    private Outcome apply(Collection<Step> steps, ContentSource source, Runnable afterTidying) {
        NavigableMap<TreePath, Step> sorted = new PathMap<>(new Creations());
        for (Step step : steps) {
            if (TemporaryNames.matches(step.path().name())) {
                throw new Failure("Refusing to install \"" + step.path().dotted() + "\": such names are fsvs's own.");
            }
            sorted.put(step.path(), step);
        }
        InstallContext context = InstallContext.of(disk, monitor, InstallJournal.of(sorted, disk));
        if (!sorted.isEmpty()) {
            long bytes = monitor.isWatched() ? source.size(filesPut(sorted.values())) : 0;
            editJournal(() -> context.plan().write(journal));
            try {
                monitor.begin("Writing", sorted.size(), bytes);
                new Installation(sorted, context, withBlocks).run(source);
            } catch (RuntimeException | Error e) {
                try {
                    settle(context.plan());
                    afterTidying.run();
                } catch (RuntimeException also) {
                    e.addSuppressed(also);
                }
                throw e;
            }
        }
        return new Outcome(context.done(), context.leftOut());
    }

    private static List<TreePath> filesPut(Collection<Step> steps) {
        return steps.stream()
                .filter(step -> step instanceof Step.Put put && put.wanted().kind() == Kind.FILE)
                .map(Step::path)
                .toList();
    }

    /** Tidies up after an installation that was not forgotten, and returns the steps that took effect. */
    public Map<TreePath, Installed> recover() {
        Stat stat = HostFiles.stat(journal);
        if (stat != null && (stat.uid() != Host.uid() || stat.links() != 1)) {
            throw new Failure(
                    "\"" + journal + "\" is from another user's interrupted run. Repeat that run, or remove the file.");
        }
        InstallJournal plan = InstallJournal.read(journal);
        return plan == null ? Map.of() : settle(plan);
    }

    private Map<TreePath, Installed> settle(InstallJournal plan) {
        disk.forget();
        InstallContext context = InstallContext.of(disk, Monitor.SILENT, plan);
        new InstallFinisher(context).afterInterruption();
        return context.done();
    }

    /** Removes the journal. */
    public void forget() {
        if (HostFiles.exists(journal)) {
            editJournal(() -> HostFiles.remove(journal));
        }
    }

    /** A journal in the tree's root must leave no trace on that directory. */
    private void editJournal(Runnable edit) {
        if (!HostPaths.parent(journal).equals(disk.root())) {
            edit.run();
            return;
        }
        Directory root = requireNonNull(disk.directory(TreePath.ROOT));
        InstallIntent.Before before = InstallIntent.Before.of(root.stat());
        ReplaceGuard.unlock(root);
        try {
            edit.run();
        } finally {
            InstallFinisher.relock(root, before, new MetadataWriter(disk.fidelity(), Monitor.SILENT));
        }
    }
}
