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

/** Installs planned versions in a peer's tree, and keeps aside those that its file system cannot hold. */
final class PeerInstaller {
    private final Peer peer;
    private final Disk disk;
    private final FileSystemLimits limits;
    private final ContentResolver resolver;
    private final Map<TreePath, Step> steps = new LinkedHashMap<>();

    /** The versions that need no step. */
    private final Map<TreePath, Installed> present = new HashMap<>();

    private final Map<TreePath, Entry> wanted = new HashMap<>();
    private final NavigableSet<TreePath> toKeepAside = new TreeSet<>();
    private final Map<TreePath, SkipReason> held = new HashMap<>();

    private PeerInstaller(Peer peer, Disk disk, ContentResolver resolver) {
        this.peer = peer;
        this.disk = disk;
        this.limits = new FileSystemLimits(disk);
        this.resolver = resolver;
    }

    /**
     * Installs the changes, and returns the paths that had to stay as they are.
     *
     * @param overruled the paths that lose a conflict, whose local version is saved first
     */
    static Map<TreePath, SkipReason> install(
            Peer peer, List<VersionTransition> changes, Set<TreePath> overruled, ContentResolver resolver) {
        try (Disk disk = peer.disk()) {
            PeerInstaller installer = new PeerInstaller(peer, disk, resolver);
            changes.forEach(installer::plan);
            installer.holdTooLarge();
            installer.storeKeptAside();
            installer.saveLosers(overruled);
            installer.apply();
            return installer.held;
        }
    }

    /** Installs kept-aside entries that fit by now, for instance because a name in another case has gone. */
    static void installKeptAside(Peer peer) {
        if (peer.isInspected() || peer.catalog().keptAside().isEmpty()) {
            return;
        }
        try (Disk disk = peer.disk();
                ContentResolver own = new ContentResolver(peer, Map.of(), ContentSupplier.of(peer))) {
            PeerInstaller installer = new PeerInstaller(peer, disk, own);
            for (TreePath path : peer.catalog().keptAside()) {
                PeerVersion version = peer.catalog().get(path);
                if (!peer.knownPeers().self().ignores(path)
                        && installer.fits(version.live())
                        && disk.stat(path) == null) {
                    installer.plan(new VersionTransition(path, version, version));
                }
            }
            installer.holdTooLarge();
            SeenEvents known = peer.knownPeers().self().knowledge();
            for (TreePath path : installer.steps.keySet()) {
                peer.pendingVersions()
                        .expect(path, new CausalOrder.Side(peer.catalog().get(path), known.of(path)));
            }
            if (!installer.steps.isEmpty()) {
                installer.apply();
                peer.sweep();
            }
        }
    }

    private void holdTooLarge() {
        TreePath ownFiles = TreePath.of(PeerFolder.NAME);
        FreeSpaceCheck space = new FreeSpaceCheck(limits, path -> resolver.sizeOf(wantedAt(path)));
        space.reserve(ownFiles, peer.catalog().versions().size() + wanted.size());
        steps.values().forEach(space::add);
        toKeepAside.stream().filter(path -> lacksContent(wantedAt(path))).forEach(path -> space.addAt(path, ownFiles));
        for (TreePath path : space.tooLarge()) {
            toKeepAside.remove(path);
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
                !toKeepAside.contains(parent) && (!peer.catalog().isKeptAside(parent) || steps.containsKey(parent));
        return hasParent && limits.admits(entry.path(), entry.kind());
    }

    private void plan(VersionTransition change) {
        try {
            plan(change, limits.find(change.path()));
        } catch (Found.Vanished | SystemFailure reportedAsHeld) {
            held.put(change.path(), SkipReason.CHANGED_MEANWHILE);
        }
    }

    /** Plans a step for a path, unless it is already right or has changed since it was recorded. */
    private void plan(VersionTransition change, @Nullable Found found) {
        TreePath path = change.path();
        if (!peer.isAsRecorded(path, found, limits)) {
            held.put(path, change.before().isLive() ? SkipReason.CHANGED_MEANWHILE : SkipReason.IN_THE_WAY);
            return;
        }
        Entry entry = change.after().entry();
        Entry onDisk = null;
        if (entry != null) {
            wanted.put(path, entry);
            if (fits(entry)) {
                onDisk = limits.fitted(peer.localised(change.after(), found));
            } else {
                toKeepAside.add(path);
            }
        }
        Step step = Step.toward(found, onDisk, peer.fidelity());
        if (step != null) {
            steps.put(path, step);
        } else if (found == null) {
            present.put(path, PendingVersions.NOT_ON_DISK);
        } else {
            present.put(path, new Installed(onDisk, found.entry(), peer.stampOf(path), Blocks.NONE));
        }
    }

    private Entry wantedAt(TreePath path) {
        return requireNonNull(wanted.get(path));
    }

    private boolean lacksContent(Entry entry) {
        return entry.content() instanceof Content.File file
                && !peer.unstorableFiles().has(file.md5());
    }

    /** Stores the content of the files to keep aside. A file whose content does not arrive is skipped. */
    private void storeKeptAside() {
        List<Entry> files = toKeepAside.stream()
                .map(this::wantedAt)
                .filter(this::lacksContent)
                .toList();
        resolver.read(
                files,
                (file, bytes) ->
                        peer.unstorableFiles().put(RangeRequest.whole(file).md5(), bytes));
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
        overruled.stream().filter(peer.catalog()::isKeptAside).forEach(peer::saveKeptAside);
    }

    private void apply() {
        Installer.Outcome outcome = peer.pendingVersions()
                .install(disk, List.copyOf(steps.values()), resolver.feeding(this::wantedAt), present);
        for (Step step : steps.values()) {
            if (!outcome.done().containsKey(step.path())) {
                held.put(step.path(), SkipReason.of(InstallObstacle.of(step, outcome, disk)));
            }
        }
    }
}
