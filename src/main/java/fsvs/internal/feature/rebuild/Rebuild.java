package fsvs.internal.feature.rebuild;

import fsvs.config.Option;
import fsvs.disk.Disk;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.feature.mirror.MirrorLag;
import fsvs.internal.feature.rebuild.plan.FileDecision;
import fsvs.posix.HostPaths;
import fsvs.repository.RawSession;
import fsvs.spool.Lock;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One run of {@code fsvs rebuild}. Opening it reads the source and makes the plan; only {@link #carryOut} changes the machine. */
public final class Rebuild implements AutoCloseable {
    private final WorkingCopy copy;
    private final RebuildRequest request;
    private final @Nullable Lock lock;
    private final RebuildSource source;
    private final NewMachine machine;
    private final RebuildProgress progress;
    private final boolean resumed;
    private final RebuildPlanner planner;
    private final RebuildPlan plan;

    /**
     * How a rebuild has ended.
     *
     * @param committed the revision that records it; empty if this run has made none
     * @param files the decisions as they were made once the packages were there
     */
    public record Result(
            OptionalLong committed,
            boolean isSystem,
            List<FileDecision> files,
            List<String> warnings,
            List<MirrorLag> mirrors,
            List<Leftover> leftovers) {}

    public Rebuild(WorkingCopy copy, RebuildRequest request) {
        this.copy = copy;
        this.request = request;
        this.machine = NewMachine.of(copy.open().place());
        // The copy's own lock is free while packages are installed, since their hooks may need it.
        this.lock = request.carriesOut()
                ? Lock.take(
                        HostPaths.parent(copy.spool().lockFile()) + "/rebuild.lock",
                        "rebuild",
                        Duration.ofSeconds(copy.options().number(Option.LOCK_TIMEOUT)),
                        copy.monitor())
                : null;
        this.source = new RebuildSource(copy);
        try (Disk disk = machine.place().openDisk()) {
            source.connect(request);
            source.choose(request.revision());
            RebuildProgress earlier = earlierRun();
            this.resumed = earlier != null && !earlier.finished();
            this.progress = earlier == null ? begin() : earlier;
            source.resume(progress.revisions());
            SourceFitness.require(machine, source);
            this.planner = new RebuildPlanner(machine, source, request, progress);
            SourceFitness.requireNoPrivateTree(machine, planner.old());
            this.plan = planner.plan(disk);
            Map<TreePath, RemoteNode> needed = new TreeMap<>(planner.old().nodes());
            needed.keySet()
                    .retainAll(plan.files().stream().map(FileDecision::path).collect(Collectors.toSet()));
            source.requireWhole(needed);
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    /** Null unless this run goes on with an earlier one. */
    private @Nullable RebuildProgress earlierRun() {
        RebuildProgress earlier = RebuildProgress.read(copy.spool());
        if (earlier == null
                || !earlier.identity().equals(identity())
                || (earlier.finished() && !copy.conf().exists())) {
            return null;
        }
        if (earlier.isClone() != request.isClone()) {
            throw new Failure(
                    "\"" + copy.root() + "\" was rebuilt from this source " + (earlier.isClone() ? "with" : "without")
                            + " --clone, and so must this run be. Nothing was changed.");
        }
        return request.revision() == null || earlier.revisions().equals(source.revisions()) ? earlier : null;
    }

    /** The same for a history wherever its mirror is mounted, and different for two hosts in one repository. */
    private String identity() {
        return source.repository().identity() + " " + new RawSession(source.repository()).path();
    }

    private RebuildProgress begin() {
        SourceFitness.requireNoOtherHistory(copy, source, request.isClone());
        return RebuildProgress.begin(
                identity(),
                request.isClone(),
                source.revisions(),
                request.isClone() ? 0 : source.repository().head());
    }

    public RebuildPlan plan() {
        return plan;
    }

    public Result carryOut() {
        return new RebuildSteps(copy, request, machine, source, planner, progress).run(plan, resumed);
    }

    @Override
    public void close() {
        try (Lock _ = lock) {
            source.close();
        }
    }
}
