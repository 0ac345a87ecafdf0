package fsvs.peer.exchange;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.Installed;
import fsvs.install.Installer;
import fsvs.install.Keeper;
import fsvs.install.Step;
import fsvs.interchange.Media;
import fsvs.interchange.Obstacle;
import fsvs.interchange.Space;
import fsvs.peer.history.Knowledge;
import fsvs.peer.history.Transition;
import fsvs.peer.history.Verdict;
import fsvs.peer.history.Version;
import fsvs.peer.store.Arrivals;
import fsvs.peer.store.Peer;
import fsvs.peer.store.PeerFolder;
import fsvs.peer.transfer.Sourcing;
import fsvs.peer.transfer.Supply;
import fsvs.peer.transfer.Wish;
import fsvs.posix.SystemFailure;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Brings expected versions into a peer's tree, or onto its shelf where the file system cannot hold them. */
final class Placement {
    private final Peer peer;
    private final Disk disk;
    private final Media media;
    private final Sourcing sourcing;
    private final Map<TreePath, Step> steps = new LinkedHashMap<>();

    /** The versions that need no step. */
    private final Map<TreePath, Installed> present = new HashMap<>();

    private final Map<TreePath, Entry> wanted = new HashMap<>();
    private final NavigableSet<TreePath> shelving = new TreeSet<>();
    private final Map<TreePath, Hold> held = new HashMap<>();

    private Placement(Peer peer, Disk disk, Sourcing sourcing) {
        this.peer = peer;
        this.disk = disk;
        this.media = new Media(disk);
        this.sourcing = sourcing;
    }

    /**
     * Returns the paths that stay as they are.
     *
     * @param overruled those whose local version is saved first
     */
    static Map<TreePath, Hold> install(
            Peer peer, List<Transition> changes, Set<TreePath> overruled, Sourcing sourcing) {
        try (Disk disk = peer.disk()) {
            Placement placement = new Placement(peer, disk, sourcing);
            changes.forEach(placement::plan);
            placement.holdTooLarge();
            placement.fillShelf();
            placement.saveLosers(overruled);
            placement.apply();
            return placement.held;
        }
    }

    /** Puts what is shelved into the tree if that has become possible, as when a name in another case has gone. */
    static void unshelve(Peer peer) {
        if (peer.isInspected() || peer.catalog().shelved().isEmpty()) {
            return;
        }
        try (Disk disk = peer.disk();
                Sourcing own = new Sourcing(peer, Map.of(), Supply.of(peer))) {
            Placement placement = new Placement(peer, disk, own);
            for (TreePath path : peer.catalog().shelved()) {
                Version version = peer.catalog().get(path);
                if (!peer.roster().self().ignores(path) && placement.fits(version.live()) && disk.stat(path) == null) {
                    placement.plan(new Transition(path, version, version));
                }
            }
            placement.holdTooLarge();
            Knowledge known = peer.roster().self().knowledge();
            placement
                    .steps
                    .keySet()
                    .forEach(path -> peer.arrivals()
                            .expect(path, new Verdict.Side(peer.catalog().get(path), known.of(path))));
            if (!placement.steps.isEmpty()) {
                placement.apply();
                peer.sweep();
            }
        }
    }

    private void holdTooLarge() {
        TreePath ownFiles = TreePath.of(PeerFolder.NAME);
        Space space = new Space(media, path -> sourcing.sizeOf(wantedAt(path)));
        space.reserve(ownFiles, peer.catalog().versions().size() + wanted.size());
        steps.values().forEach(space::add);
        shelving.stream().filter(path -> lacksContent(wantedAt(path))).forEach(path -> space.addAt(path, ownFiles));
        for (TreePath path : space.tooLarge()) {
            shelving.remove(path);
            hold(path, Hold.NO_ROOM);
        }
    }

    private void hold(TreePath path, Hold reason) {
        steps.remove(path);
        present.remove(path);
        held.put(path, reason);
    }

    private boolean fits(Entry entry) {
        TreePath parent = entry.path().parent();
        boolean hasParent =
                !shelving.contains(parent) && (!peer.catalog().isShelved(parent) || steps.containsKey(parent));
        return hasParent && media.admits(entry.path(), entry.kind());
    }

    private void plan(Transition change) {
        try {
            plan(change, media.find(change.path()));
        } catch (Found.Vanished | SystemFailure reportedAsHeld) {
            held.put(change.path(), Hold.CHANGED_MEANWHILE);
        }
    }

    /** Holds a path that is no longer as recorded. Any other gets a step, or is present already. */
    private void plan(Transition change, @Nullable Found found) {
        TreePath path = change.path();
        if (!peer.isAsRecorded(path, found, media)) {
            held.put(path, change.before().isLive() ? Hold.CHANGED_MEANWHILE : Hold.IN_THE_WAY);
            return;
        }
        Entry entry = change.after().entry();
        Entry onDisk = null;
        if (entry != null) {
            wanted.put(path, entry);
            if (fits(entry)) {
                onDisk = media.fitted(peer.localised(change.after(), found));
            } else {
                shelving.add(path);
            }
        }
        Step step = Step.toward(found, onDisk, peer.fidelity());
        if (step != null) {
            steps.put(path, step);
        } else {
            present.put(
                    path,
                    found == null
                            ? Arrivals.NOT_ON_DISK
                            : new Installed(onDisk, found.entry(), peer.stampOf(path), Blocks.NONE));
        }
    }

    private Entry wantedAt(TreePath path) {
        return requireNonNull(wanted.get(path));
    }

    private boolean lacksContent(Entry entry) {
        return entry.content() instanceof Content.File file && !peer.shelf().has(file.md5());
    }

    /** A file counts as shelved only once its content is stored. */
    private void fillShelf() {
        List<Entry> files =
                shelving.stream().map(this::wantedAt).filter(this::lacksContent).toList();
        sourcing.read(files, (file, bytes) -> peer.shelf().put(Wish.whole(file).md5(), bytes));
        for (Entry file : files) {
            if (lacksContent(file)) {
                hold(file.path(), Hold.CHANGED_MEANWHILE);
            }
        }
    }

    private void saveLosers(Set<TreePath> overruled) {
        List<Found> losers = steps.values().stream()
                .filter(step -> overruled.contains(step.path()))
                .flatMap(step -> Stream.ofNullable(step.expected()))
                .toList();
        Keeper.save(disk, losers, peer.file("saved"), peer.monitor());
        overruled.stream().filter(peer.catalog()::isShelved).forEach(peer::saveShelved);
    }

    private void apply() {
        Installer.Outcome outcome =
                peer.arrivals().install(disk, List.copyOf(steps.values()), sourcing.feeding(this::wantedAt), present);
        for (Step step : steps.values()) {
            if (!outcome.done().containsKey(step.path())) {
                held.put(step.path(), Hold.of(Obstacle.of(step, outcome, disk)));
            }
        }
    }
}
