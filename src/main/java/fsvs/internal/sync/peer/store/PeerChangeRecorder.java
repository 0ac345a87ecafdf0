package fsvs.internal.sync.peer.store;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.base.packed.TreePaths;
import fsvs.internal.guard.deletions.DeletionGuard;
import fsvs.internal.guard.deletions.MountFile;
import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.internal.sync.peer.history.PathEdit;
import fsvs.internal.sync.peer.history.PeerEvent;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.history.VersionTransition;
import fsvs.posix.SystemFailure;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.ScanRequest;
import fsvs.scan.Scanner;
import fsvs.scan.Scope;
import fsvs.spool.Base;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Scans a peer's tree and records what changed there as one event. */
public final class PeerChangeRecorder {
    private final Peer peer;
    private final VersionCatalog catalog;
    private final Result result = new Result(new ArrayList<>(), new ArrayList<>());
    /** The kept-aside paths that have moved with their directory. */
    private final Set<TreePath> carried = new HashSet<>();

    private @Nullable PeerEvent event;

    /**
     * What the scan found.
     *
     * @param problems what could not be read
     */
    public record Result(List<VersionTransition> changes, List<String> problems) {}

    private PeerChangeRecorder(Peer peer) {
        this.peer = peer;
        this.catalog = peer.catalog();
    }

    public static Result record(Peer peer) {
        PeerChangeRecorder recorder = new PeerChangeRecorder(peer);
        recorder.applyPatterns();
        try (Disk disk = peer.disk()) {
            FileSystemLimits limits = new FileSystemLimits(disk);
            Scan scan = Scanner.scan(
                    peer.stamps().ledger(), disk, peer.comparison(), recorder.request(limits), peer.monitor());
            recorder.requireMounts(disk, scan);
            recorder.result.problems().addAll(scan.problems());
            scan.refreshed().forEach(peer.stamps()::put);
            recorder.takeAll(scan, limits);
        }
        peer.save();
        if (!recorder.result.changes().isEmpty()) {
            peer.sweep();
        }
        return recorder.result;
    }

    /** Fails if a mount has made entries look deleted or changed, which every peer would then follow. */
    private void requireMounts(Disk disk, Scan scan) {
        String file = peer.file("mounts");
        DeletionGuard guard = DeletionGuard.of(
                disk.root(),
                MountFile.PEER.read(file),
                place -> place.subtreeOf(scan.changes()).values().stream()
                        .anyMatch(change -> change.has(Delta.DELETED) || change.has(Delta.CONTENT)));
        if (!guard.disturbed().isEmpty()) {
            TreePath place = guard.disturbed().getFirst();
            throw new Failure("\"" + OsText.printable(place.under(disk.root()), "") + "\" " + guard.explanation(place)
                    + ".\nMount what was there; or, to pass what it shows now on to every peer, remove " + file + ".");
        }
        for (TreePath place : guard.shifted()) {
            if (guard.mountPoints().contains(place)
                    && !place.subtreeOf(scan.changes()).isEmpty()) {
                peer.monitor()
                        .note("WARNING: \"" + OsText.printable(place.under(disk.root()), "") + "\" "
                                + guard.explanation(place) + ". What it shows now goes to the other peers.");
            }
        }
        if (!peer.isInspected()) {
            // The peer's own folder goes with the mount at its top, and may be mounted anywhere.
            MountFile.PEER.store(file, guard.accepted().tailMap(TreePath.ROOT, false));
        }
    }

    private void takeAll(Scan scan, FileSystemLimits limits) {
        peer.monitor().begin("Reading", scan.changes().size(), 0);
        FatRenameDetector moves = new FatRenameDetector(peer, scan, limits);
        DiskVersionReader reader = new DiskVersionReader(peer, limits, moves, this::event);
        carried.addAll(moves.carried());
        moves.respelled().forEach(this::deleted);
        for (Change change : scan.changes().values()) {
            TreePath path = change.path();
            Found found = change.found();
            peer.monitor().advance(1, 0);
            if (change.has(Delta.UNCHECKED) || PeerFolder.isReserved(path)) {
                continue;
            }
            if (found == null) {
                missing(path, limits);
            } else if (path.isRoot()) {
                // The top is often a mount point, so its metadata is each peer's own.
                peer.stamps().put(change.record().with(Base.of(found.entry(), /* stored= */ null)));
            } else if ((path.parent().isRoot() || catalog.get(path.parent()).isDirectory())
                    && !limits.answersInAnotherCase(path)) {
                present(found, found.stamp().withChildren(scan.listed().getOrDefault(path, Stamp.UNLISTED)), reader);
                if (found.isDirectory()
                        && change.has(Delta.NEW)
                        && catalog.get(path).isDirectory()) {
                    moves.keptAsideFor(path).forEach(this::keepAside);
                }
            }
        }
    }

    /** Entries that new patterns match keep their records, unscanned, so that they do not look deleted. */
    private void applyPatterns() {
        if (peer.ignores().digest().equals(peer.state().patterns)) {
            return;
        }
        NavigableSet<TreePath> ignored = new TreeSet<>();
        catalog.versions().forEach((path, version) -> {
            Entry entry = version.entry();
            if (entry != null
                    && (ignored.isEmpty() || !ignored.last().contains(path))
                    && peer.ignores().matches(entry)) {
                ignored.add(path);
            }
        });
        peer.knownPeers().declare(ignored, peer.knownPeers().self().wanted());
        peer.state().patterns = peer.ignores().digest();
    }

    private ScanRequest request(FileSystemLimits limits) {
        ScanRequest.Check asked = ScanRequest.Check.of(peer.context().options());
        // Windows leaves the mtime of a directory on FAT as it is.
        ScanRequest.Check check = asked == ScanRequest.Check.STAMPS && limits.isFat(TreePath.ROOT)
                ? ScanRequest.Check.DIRECTORIES
                : asked;
        Set<TreePath> excluded = new HashSet<>(peer.ignores().ownPlaces());
        excluded.addAll(peer.knownPeers().self().ignored());
        return ScanRequest.of(Scope.EVERYTHING, check, peer.ignores().groups(), excluded);
    }

    /** Records a missing entry as deleted, or as kept aside if the peer was copied to FAT, which cannot hold it. */
    private void missing(TreePath path, FileSystemLimits limits) {
        PeerVersion old = catalog.get(path);
        if (old.isLive()
                && (catalog.isKeptAside(path.parent())
                        || (limits.isFat(path)
                                && !FileSystemLimits.fatHolds(path, old.live().kind())))) {
            peer.recordKeptAside(path, old);
        } else {
            deleted(path);
        }
    }

    private void keepAside(PeerVersion moved) {
        TreePath path = moved.live().path();
        PeerVersion old = catalog.get(path);
        PeerVersion next = moved.with(old.history()).madeBy(event(), PathEdit.Act.CREATED, List.of());
        peer.recordKeptAside(path, next);
        note(new VersionTransition(path, old, next));
    }

    private void deleted(TreePath path) {
        PeerVersion old = catalog.get(path);
        if (old.isLive()) {
            boolean unseen = catalog.isKeptAside(path) && !carried.contains(path);
            if (unseen) {
                peer.saveKeptAside(path);
            }
            PeerVersion tombstone = unseen ? old.displacedBy(event()) : old.deletedBy(event());
            peer.recordAbsence(path, tombstone);
            note(new VersionTransition(path, old, tombstone));
        }
    }

    private void present(Found found, Stamp stamp, DiskVersionReader reader) {
        TreePath path = found.path();
        PeerVersion old = catalog.get(path);
        try {
            PeerVersion next = reader.versionOf(found);
            peer.record(path, next, found.metadata(), stamp);
            if (!next.equals(old)) {
                note(new VersionTransition(path, old, next));
            }
        } catch (Found.Vanished | SystemFailure e) {
            result.problems().add(e.getMessage());
        }
    }

    private void note(VersionTransition change) {
        TreePath path = change.path();
        result.changes().add(change);
        if (change.before().isDirectory() && !change.after().isDirectory()) {
            // The directory's entries are gone too, even those that the scan skips as ignored.
            List.copyOf(TreePaths.below(path, catalog.versions()).keySet()).forEach(this::deleted);
        }
    }

    private PeerEvent event() {
        if (event == null) {
            event = peer.knownPeers().tick();
        }
        return event;
    }
}
