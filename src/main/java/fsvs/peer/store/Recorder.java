package fsvs.peer.store;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.peer.history.Event;
import fsvs.peer.history.Transition;
import fsvs.peer.history.Version;
import fsvs.posix.SystemFailure;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.ScanRequest;
import fsvs.scan.Scanner;
import fsvs.scan.Scope;
import fsvs.spool.Base;
import fsvs.tree.Entry;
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
public final class Recorder {
    private final Peer peer;
    private final Catalog catalog;
    private final Result result = new Result(new ArrayList<>(), new ArrayList<>());
    private @Nullable Event event;

    /**
     * What a tree showed.
     *
     * @param problems what could not be read
     */
    public record Result(List<Transition> changes, List<String> problems) {}

    private Recorder(Peer peer) {
        this.peer = peer;
        this.catalog = peer.catalog();
    }

    public static Result record(Peer peer) {
        Recorder recorder = new Recorder(peer);
        recorder.applyPatterns();
        try (Disk disk = peer.disk()) {
            Scan scan =
                    Scanner.scan(peer.stamps().ledger(), disk, peer.comparison(), recorder.request(), peer.monitor());
            MountGuard.check(peer, disk, scan);
            recorder.result.problems().addAll(scan.problems());
            scan.refreshed().forEach(peer.stamps()::put);
            peer.monitor().begin("Reading", scan.changes().size(), 0);
            for (Change change : scan.changes().values()) {
                recorder.take(change, scan.listed().getOrDefault(change.path(), Stamp.UNLISTED));
                peer.monitor().advance(1, 0);
            }
        }
        peer.save();
        return recorder.result;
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

    private ScanRequest request() {
        Set<TreePath> excluded = new HashSet<>(peer.ignores().ownPlaces());
        excluded.addAll(peer.roster().self().ignored());
        return new ScanRequest(
                Scope.EVERYTHING,
                ScanRequest.Check.of(peer.context().options()),
                peer.ignores().groups(),
                excluded,
                /* listUnchanged= */ false,
                /* listIgnored= */ false);
    }

    private void take(Change change, int children) {
        TreePath path = change.path();
        Found found = change.found();
        if (change.has(Delta.UNCHECKED) || PeerFolder.isReserved(path)) {
            return;
        }
        if (found == null) {
            deleted(path);
        } else if (path.isRoot()) {
            // The top is often a mount point, so its metadata is each peer's own.
            peer.stamps().put(change.record().with(Base.of(found.entry(), /* stored= */ null)));
        } else if (path.parent().isRoot() || catalog.get(path.parent()).isDirectory()) {
            try {
                present(found, found.stamp().withChildren(children));
            } catch (Found.Vanished | SystemFailure e) {
                result.problems().add(e.getMessage());
            }
        }
    }

    private void deleted(TreePath path) {
        Version old = catalog.get(path);
        if (old.isLive()) {
            Version tombstone = Version.deletedBy(event());
            peer.recordAbsence(path, tombstone);
            note(new Transition(path, old, tombstone));
        }
    }

    private void present(Found found, Stamp stamp) {
        TreePath path = found.path();
        Version old = catalog.get(path);
        Base base = catalog.base(path);
        Entry seen = found.entry(peer.monitor());
        Entry now = base == null || base.content().kind() != found.kind()
                ? seen
                : seen.with(base.withLocalChanges(found.metadata(), peer.fidelity()));
        if (now.equals(old.entry())) {
            peer.record(path, old, found.metadata(), stamp);
        } else {
            Version next = old.hasResult(now) ? new Version(old.events(), event(), now) : Version.madeBy(event(), now);
            peer.record(path, next, found.metadata(), stamp);
            note(new Transition(path, old, next));
        }
    }

    private void note(Transition change) {
        TreePath path = change.path();
        result.changes().add(change);
        if (change.before().isDirectory() && !change.after().isDirectory()) {
            // What it held is gone too, even what the scan skips as ignored.
            List.copyOf(path.subtreeOf(catalog.versions()).tailMap(path, false).keySet())
                    .forEach(this::deleted);
        }
    }

    private Event event() {
        if (event == null) {
            event = peer.roster().tick();
        }
        return event;
    }
}
