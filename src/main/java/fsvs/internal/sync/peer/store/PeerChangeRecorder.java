package fsvs.internal.sync.peer.store;

import fsvs.disk.Disk;
import fsvs.disk.Found;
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
    /** The shelved paths that have moved with their directory. */
    private final Set<TreePath> carried = new HashSet<>();

    private @Nullable PeerEvent event;

    /**
     * What a tree showed.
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
            FileSystemLimits media = new FileSystemLimits(disk);
            Scan scan = Scanner.scan(
                    peer.stamps().ledger(), disk, peer.comparison(), recorder.request(media), peer.monitor());
            recorder.requireMounts(disk, scan);
            recorder.result.problems().addAll(scan.problems());
            scan.refreshed().forEach(peer.stamps()::put);
            recorder.takeAll(scan, media);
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
        if (!peer.isInspected()) {
            // The peer's own folder goes with the mount at its top, and may be mounted anywhere.
            MountFile.PEER.store(file, guard.accepted().tailMap(TreePath.ROOT, false));
        }
    }

    private void takeAll(Scan scan, FileSystemLimits media) {
        peer.monitor().begin("Reading", scan.changes().size(), 0);
        FatRenameDetector moves = new FatRenameDetector(peer, scan, media);
        DiskVersionReader observer = new DiskVersionReader(peer, media, moves, this::event);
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
                missing(path, media);
            } else if (path.isRoot()) {
                // The top is often a mount point, so its metadata is each peer's own.
                peer.stamps().put(change.record().with(Base.of(found.entry(), /* stored= */ null)));
            } else if ((path.parent().isRoot() || catalog.get(path.parent()).isDirectory())
                    && !media.answersInAnotherCase(path)) {
                present(found, found.stamp().withChildren(scan.listed().getOrDefault(path, Stamp.UNLISTED)), observer);
                if (found.isDirectory()
                        && change.has(Delta.NEW)
                        && catalog.get(path).isDirectory()) {
                    moves.shelvedFor(path).forEach(this::shelve);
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
        peer.roster().declare(ignored, peer.roster().self().wanted());
        peer.state().patterns = peer.ignores().digest();
    }

    private ScanRequest request(FileSystemLimits media) {
        ScanRequest.Check asked = ScanRequest.Check.of(peer.context().options());
        // Windows leaves the mtime of a directory on FAT as it is.
        ScanRequest.Check check =
                asked == ScanRequest.Check.STAMPS && media.isFat(TreePath.ROOT) ? ScanRequest.Check.DIRECTORIES : asked;
        Set<TreePath> excluded = new HashSet<>(peer.ignores().ownPlaces());
        excluded.addAll(peer.roster().self().ignored());
        return new ScanRequest(
                Scope.EVERYTHING,
                check,
                peer.ignores().groups(),
                excluded,
                /* listUnchanged= */ false,
                /* listIgnored= */ false);
    }

    /** A peer that was copied onto FAT has lost what that cannot hold, but nobody has deleted it. */
    private void missing(TreePath path, FileSystemLimits media) {
        PeerVersion old = catalog.get(path);
        if (old.isLive()
                && (catalog.isShelved(path.parent())
                        || (media.isFat(path)
                                && !FileSystemLimits.fatHolds(path, old.live().kind())))) {
            peer.recordShelved(path, old);
        } else {
            deleted(path);
        }
    }

    private void shelve(PeerVersion moved) {
        TreePath path = moved.live().path();
        PeerVersion old = catalog.get(path);
        PeerVersion next = moved.with(old.past()).madeBy(event(), PathEdit.Act.CREATED, List.of());
        peer.recordShelved(path, next);
        note(new VersionTransition(path, old, next));
    }

    private void deleted(TreePath path) {
        PeerVersion old = catalog.get(path);
        if (old.isLive()) {
            boolean unseen = catalog.isShelved(path) && !carried.contains(path);
            if (unseen) {
                peer.saveShelved(path);
            }
            PeerVersion tombstone = unseen ? old.displacedBy(event()) : old.deletedBy(event());
            peer.recordAbsence(path, tombstone);
            note(new VersionTransition(path, old, tombstone));
        }
    }

    private void present(Found found, Stamp stamp, DiskVersionReader observer) {
        TreePath path = found.path();
        PeerVersion old = catalog.get(path);
        try {
            PeerVersion next = observer.versionOf(found);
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
            // What it held is gone too, even what the scan skips as ignored.
            List.copyOf(path.subtreeOf(catalog.versions()).tailMap(path, false).keySet())
                    .forEach(this::deleted);
        }
    }

    private PeerEvent event() {
        if (event == null) {
            event = peer.roster().tick();
        }
        return event;
    }
}
