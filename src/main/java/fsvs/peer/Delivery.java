package fsvs.peer;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.Installed;
import fsvs.install.Installer;
import fsvs.install.Keeper;
import fsvs.install.Step;
import fsvs.posix.HostFiles;
import fsvs.posix.SystemFailure;
import fsvs.spool.Base;
import fsvs.spool.Tracked;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Carries out an {@link Intake}. The versions that are to come are saved as pending before the tree changes, and each
 * counts only once the installer says that it arrived, whether it says so at the end or after a crash.
 */
final class Delivery {
    private final Peer peer;
    private final Offer offer;
    private final Intake intake;
    private final Map<TreePath, Version> replaced = new TreeMap<>();

    private Delivery(Peer peer, Offer offer, Terms terms) {
        this.peer = peer;
        this.offer = offer;
        this.intake = new Intake(peer, offer, terms);
    }

    /** Lets a peer take what it should from an offer. */
    static Delivery run(Peer peer, Offer offer, Terms terms) {
        Delivery delivery = new Delivery(peer, offer, terms);
        delivery.agree();
        if (peer.isInspected()) {
            delivery.pretend();
        } else if (!delivery.intake.taken.isEmpty()) {
            delivery.install();
        }
        peer.save();
        return delivery;
    }

    /** Records all that needs no change to the tree. */
    private void agree() {
        Roster roster = peer.roster();
        SortedSet<TreePath> wanted = new TreeSet<>();
        intake.held.forEach((path, reason) -> {
            Md5 md5 = offer.at(path).version().md5();
            if ((reason == Hold.CONTENT_MISSING || reason == Hold.CONFLICT)
                    && md5 != null
                    && !offer.supply().has(md5)) {
                wanted.add(path);
            }
        });
        roster.declare(intake.ignored(), wanted);
        Knowledge known = roster.self().knowledge();
        Map<TreePath, Clock> unchanged = new HashMap<>();
        intake.held.keySet().forEach(path -> unchanged.put(path, known.of(path)));
        intake.taken.forEach((path, version) -> {
            unchanged.put(path, known.of(path));
            replaced.put(path, peer.catalog().get(path));
            peer.state()
                    .pending
                    .put(path, new Verdict.Side(version, offer.at(path).seen()));
        });
        intake.relabelled.forEach(peer.catalog()::relabel);
        roster.know(known.join(offer.from().knowledge()).except(unchanged));
    }

    private void pretend() {
        Map<TreePath, Installed> done = new HashMap<>();
        intake.taken.keySet().forEach(path -> done.put(path, new Installed(null, null, Stamp.NONE, Blocks.NONE)));
        settle(peer, done);
    }

    private void install() {
        peer.save();
        try (Disk disk = peer.disk()) {
            Map<TreePath, Installed> done = new HashMap<>();
            List<Step> steps = steps(disk, done);
            List<Found> losers = steps.stream()
                    .filter(step -> intake.overruled.contains(step.path()) && step.expected() != null)
                    .map(step -> requireNonNull(step.expected()))
                    .toList();
            Keeper.save(disk, losers, peer.file("saved"), peer.monitor());
            Installer installer = installer(peer, disk);
            Installer.Outcome outcome = installer.apply(steps, Supply.feeding(this::open));
            done.putAll(outcome.done());
            for (Step step : steps) {
                if (!done.containsKey(step.path())) {
                    intake.held.put(step.path(), whySkipped(step, outcome));
                }
            }
            settle(peer, done);
            peer.save();
            installer.forget();
        }
    }

    /** The steps for the paths that are still as recorded. Those that need none go into {@code done}. */
    private List<Step> steps(Disk disk, Map<TreePath, Installed> done) {
        List<Step> steps = new ArrayList<>();
        intake.taken.forEach((path, version) -> {
            try {
                Found found = disk.find(path);
                Tracked record = peer.stamps().get(path);
                if (!isAsRecorded(record, found)) {
                    intake.held.put(path, record.base() == null ? Hold.IN_THE_WAY : Hold.CHANGED_MEANWHILE);
                    return;
                }
                Step step = Step.toward(found, version.entry(), peer.fidelity());
                if (step == null) {
                    Entry actual = found == null ? null : found.entry();
                    done.put(path, new Installed(version.entry(), actual, record.stamp(), Blocks.NONE));
                } else {
                    steps.add(step);
                }
            } catch (Found.Vanished | SystemFailure reportedAsHeld) {
                intake.held.put(path, Hold.CHANGED_MEANWHILE);
            }
        });
        return steps;
    }

    private boolean isAsRecorded(Tracked record, @Nullable Found found) {
        Base base = record.base();
        if (base == null || found == null) {
            return base == null && found == null;
        }
        Entry recorded =
                new Entry(record.path(), base.content(), peer.fidelity().filter(base.applied()));
        return peer.comparison().hasBaseContent(record, found, true)
                && Version.madeBy(Event.NONE, recorded).hasResult(found.entry());
    }

    private @Nullable InputStream open(TreePath path) {
        Version next = requireNonNull(intake.taken.get(path));
        Md5 md5 = requireNonNull(next.md5());
        Entry file = requireNonNull(next.entry());
        return offer.supply().has(md5) ? offer.supply().open(file) : peer.open(file);
    }

    private static Hold whySkipped(Step step, Installer.Outcome outcome) {
        if (outcome.leftOut().contains(step.path())) {
            return Hold.NOT_CREATABLE;
        }
        Found old = step.expected();
        return old != null && old.isDirectory() && !(step instanceof Step.Adjust)
                ? Hold.NOT_EMPTY
                : Hold.CHANGED_MEANWHILE;
    }

    private static Installer installer(Peer peer, Disk disk) {
        return new Installer(disk, peer.file("install"), peer.monitor(), false);
    }

    /** Records what an interrupted installation achieved, if there was one. */
    static void recover(Peer peer) {
        if (peer.state().pending.isEmpty() && !HostFiles.exists(peer.file("install"))) {
            return;
        }
        try (Disk disk = peer.disk()) {
            Installer installer = installer(peer, disk);
            Map<TreePath, Installed> done = installer.recover();
            peer.state().pending.forEach((path, coming) -> {
                Version old = peer.catalog().get(path);
                // A change of type was cut off between removing and creating. That is no deletion by the user.
                if (old.isLive()
                        && coming.version().isLive()
                        && old.isDirectory() != coming.version().isDirectory()
                        && disk.stat(path) == null) {
                    List.copyOf(path.subtreeOf(peer.catalog().versions()).keySet()).stream()
                            .filter(below -> peer.catalog().get(below).isLive())
                            .forEach(below -> peer.record(below, Version.NONE, null, Stamp.NONE));
                }
            });
            settle(peer, done);
            peer.save();
            installer.forget();
        }
    }

    private static void settle(Peer peer, Map<TreePath, Installed> done) {
        Knowledge known = peer.roster().self().knowledge();
        Map<TreePath, Clock> learnt = new HashMap<>();
        peer.state().pending.forEach((path, coming) -> {
            Installed installed = done.get(path);
            if (installed != null) {
                Entry entry = coming.version().entry();
                Metadata onDisk = entry == null ? null : installed.asApplied(entry.metadata());
                peer.record(path, coming.version(), onDisk, installed.stamp());
                learnt.put(path, known.of(path).join(coming.seen()));
            }
        });
        peer.roster().know(known.except(learnt));
        peer.state().pending.clear();
    }

    List<Outcome.Edit> edits() {
        List<Outcome.Edit> edits = new ArrayList<>();
        replaced.forEach((path, old) -> {
            if (!intake.held.containsKey(path)) {
                Outcome.Action action = Outcome.Action.between(old, requireNonNull(intake.taken.get(path)));
                edits.add(new Outcome.Edit(peer.name(), action, path));
            }
        });
        return edits;
    }

    List<Outcome.Left> left() {
        List<Outcome.Left> left = new ArrayList<>();
        intake.held.forEach((path, reason) -> {
            if (reason != Hold.EXCLUDED) {
                left.add(reason.explain(
                        path,
                        peer.name(),
                        peer.catalog().get(path),
                        offer.from().name(),
                        offer.at(path).version()));
            }
        });
        return left;
    }

    boolean isConflict(TreePath path) {
        return intake.held.get(path) == Hold.CONFLICT;
    }
}
