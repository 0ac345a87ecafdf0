package fsvs.replica;

import fsvs.disk.Disk;
import fsvs.install.ContentSource;
import fsvs.install.Installed;
import fsvs.install.Installer;
import fsvs.install.Keeper;
import fsvs.install.Step;
import fsvs.internal.sync.interchange.InstallObstacle;
import fsvs.tree.Fidelity;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Carries changes from one side of a replica to the other. The tree is durable before the database learns of it; after
 * a crash between the two, both sides are found equal and adopted.
 */
final class ReplicaTransfer implements AutoCloseable {
    private final Replica replica;
    private final Database database;
    private final ReplicaSide from;
    private final Monitor monitor;
    private final Disk source;
    private final Disk target;
    private final TransferPlan plan;

    ReplicaTransfer(
            Replica replica,
            Database database,
            ReplicaSide from,
            List<Replica.Preference> preferences,
            Monitor monitor) {
        this.replica = replica;
        this.database = database;
        this.from = from;
        this.monitor = monitor;
        // Rows know of no other kind of metadata, so the others are neither compared nor set.
        this.source = new Disk(from.root(replica), Fidelity.BASIC);
        this.target = new Disk(from.other().root(replica), Fidelity.BASIC);
        this.plan =
                new TransferPlan(replica, database, new TransferPlan.Route(from, source, target), preferences, monitor);
    }

    Disk target() {
        return target;
    }

    Disk source() {
        return source;
    }

    /** Lets the planner offer paths, and unless this is a dry run applies the plan and saves the database. */
    Replica.Result run(ReplicaDeletions ofClient, Consumer<TransferPlan> planner) {
        if (replica.dryRun()) {
            prepare(planner);
            return result(List.copyOf(plan.moves()));
        }
        Supplier<List<Step>> steps = () -> {
            prepare(planner);
            Keeper.save(target, plan.overwritten(), database.savedFolder(), monitor);
            return plan.firstRound();
        };
        Installer.Outcome first = install(steps);
        List<TransferPlan.Move> made = made(plan.hasSecondRound() ? joined(first, install(plan::secondRound)) : first);
        made.forEach(this::record);
        database.save();
        ofClient.remember();
        return result(made);
    }

    private Installer.Outcome install(Supplier<? extends Collection<Step>> steps) {
        return Installer.applyStandalone(target, monitor, steps, ContentSource.reading(plan::open));
    }

    private static Installer.Outcome joined(Installer.Outcome first, Installer.Outcome second) {
        Map<TreePath, Installed> done = new HashMap<>(first.done());
        done.putAll(second.done());
        Set<TreePath> leftOut = new HashSet<>(first.leftOut());
        leftOut.addAll(second.leftOut());
        return new Installer.Outcome(done, leftOut);
    }

    private void prepare(Consumer<TransferPlan> planner) {
        monitor.begin("Comparing", 0, 0);
        planner.accept(plan);
        plan.finish();
    }

    /** The moves that needed no step, or whose step was done. The others are reported. */
    private List<TransferPlan.Move> made(Installer.Outcome outcome) {
        List<TransferPlan.Move> made = new ArrayList<>();
        for (TransferPlan.Move move : plan.moves()) {
            Step step = move.step();
            if (step == null || outcome.done().containsKey(step.path())) {
                made.add(move);
            } else if (InstallObstacle.of(step, outcome, target) == InstallObstacle.NOT_EMPTY) {
                plan.skip(move.path(), TransferPlan.NOT_EMPTY);
            } else {
                plan.skip(move.path(), "changed meanwhile, or cannot be created");
            }
        }
        return made;
    }

    private void record(TransferPlan.Move move) {
        TransferPlan.ReplicaVersion offered = move.offered();
        if (offered == null) {
            database.remove(move.path());
        } else {
            database.put(offered.row());
            database.digests().put(offered.row(), offered.md5(), from, offered.found());
        }
    }

    private Replica.Result result(List<TransferPlan.Move> made) {
        List<Replica.Applied> applied = new ArrayList<>();
        for (TransferPlan.Move move : made) {
            Step step = move.step();
            if (step != null) {
                applied.add(new Replica.Applied(ReplicaLogVerb.of(step).letter(), move.path()));
            }
        }
        return new Replica.Result(applied, plan.skipped());
    }

    @Override
    public void close() {
        source.close();
        target.close();
    }
}
