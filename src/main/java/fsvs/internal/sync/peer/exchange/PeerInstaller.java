package fsvs.internal.sync.peer.exchange;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.Installed;
import fsvs.install.Installer;
import fsvs.install.Keeper;
import fsvs.install.Step;
import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.internal.sync.interchange.FreeSpaceCheck;
import fsvs.internal.sync.interchange.InstallObstacle;
import fsvs.internal.sync.peer.history.CausalOrder;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.history.SeenEvents;
import fsvs.internal.sync.peer.history.VersionTransition;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.internal.sync.peer.store.PeerFolder;
import fsvs.internal.sync.peer.store.PendingVersions;
import fsvs.internal.sync.peer.transfer.ContentResolver;
import fsvs.internal.sync.peer.transfer.ContentSupplier;
import fsvs.internal.sync.peer.transfer.RangeRequest;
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
final class PeerInstaller {
    private final Peer peer;
    private final Disk disk;
    private final FileSystemLimits media;
    private final ContentResolver sourcing;
    private final Map<TreePath, Step> steps = new LinkedHashMap<>();

    /** The versions that need no step. */
    private final Map<TreePath, Installed> present = new HashMap<>();

    private final Map<TreePath, Entry> wanted = new HashMap<>();
    private final NavigableSet<TreePath> shelving = new TreeSet<>();
    private final Map<TreePath, SkipReason> held = new HashMap<>();

    private PeerInstaller(Peer peer, Disk disk, ContentResolver sourcing) {
        this.peer = peer;
        this.disk = disk;
        this.media = new FileSystemLimits(disk);
        this.sourcing = sourcing;
    }

    /**
     * Returns the paths that stay as they are.
     *
     * @param overruled those whose local version is saved first
     */
    static Map<TreePath, SkipReason> install(
            Peer peer, List<VersionTransition> changes, Set<TreePath> overruled, ContentResolver sourcing) {
        try (Disk disk = peer.disk()) {
            PeerInstaller installer = new PeerInstaller(peer, disk, sourcing);
            changes.forEach(installer::plan);
            installer.holdTooLarge();
            installer.fillShelf();
            installer.saveLosers(overruled);
            installer.apply();
            return installer.held;
        }
    }

    /** Puts what is shelved into the tree if that has become possible, as when a name in another case has gone. */
    static void unshelve(Peer peer) {
        if (peer.isInspected() || peer.catalog().shelved().isEmpty()) {
            return;
        }
        try (Disk disk = peer.disk();
                ContentResolver own = new ContentResolver(peer, Map.of(), ContentSupplier.of(peer))) {
            PeerInstaller installer = new PeerInstaller(peer, disk, own);
            for (TreePath path : peer.catalog().shelved()) {
                PeerVersion version = peer.catalog().get(path);
                if (!peer.roster().self().ignores(path) && installer.fits(version.live()) && disk.stat(path) == null) {
                    installer.plan(new VersionTransition(path, version, version));
                }
            }
            installer.holdTooLarge();
            SeenEvents known = peer.roster().self().knowledge();
            installer
                    .steps
                    .keySet()
                    .forEach(path -> peer.arrivals()
                            .expect(path, new CausalOrder.Side(peer.catalog().get(path), known.of(path))));
            if (!installer.steps.isEmpty()) {
                installer.apply();
                peer.sweep();
            }
        }
    }

    private void holdTooLarge() {
        TreePath ownFiles = TreePath.of(PeerFolder.NAME);
        FreeSpaceCheck space = new FreeSpaceCheck(media, path -> sourcing.sizeOf(wantedAt(path)));
        space.reserve(ownFiles, peer.catalog().versions().size() + wanted.size());
        steps.values().forEach(space::add);
        shelving.stream().filter(path -> lacksContent(wantedAt(path))).forEach(path -> space.addAt(path, ownFiles));
        for (TreePath path : space.tooLarge()) {
            shelving.remove(path);
            hold(path, SkipReason.NO_ROOM);
        }
    }

    private void hold(TreePath path, SkipReason reason) {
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

    private void plan(VersionTransition change) {
        try {
            plan(change, media.find(change.path()));
        } catch (Found.Vanished | SystemFailure reportedAsHeld) {
            held.put(change.path(), SkipReason.CHANGED_MEANWHILE);
        }
    }

    /** Holds a path that is no longer as recorded. Any other gets a step, or is present already. */
    private void plan(VersionTransition change, @Nullable Found found) {
        TreePath path = change.path();
        if (!peer.isAsRecorded(path, found, media)) {
            held.put(path, change.before().isLive() ? SkipReason.CHANGED_MEANWHILE : SkipReason.IN_THE_WAY);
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
                            ? PendingVersions.NOT_ON_DISK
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
        sourcing.read(
                files,
                (file, bytes) -> peer.shelf().put(RangeRequest.whole(file).md5(), bytes));
        for (Entry file : files) {
            if (lacksContent(file)) {
                hold(file.path(), SkipReason.CHANGED_MEANWHILE);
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
                held.put(step.path(), SkipReason.of(InstallObstacle.of(step, outcome, disk)));
            }
        }
    }
}
