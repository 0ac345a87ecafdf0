package fsvs.peer;

import fsvs.config.Option;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.posix.SystemFailure;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.ScanRequest;
import fsvs.scan.Scanner;
import fsvs.scan.Scope;
import fsvs.spool.Base;
import fsvs.tree.Entry;
import fsvs.tree.Metadata;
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
final class Survey {
    private final Peer peer;
    private final Catalog catalog;
    private final Outcome outcome = new Outcome(new ArrayList<>(), List.of(), new ArrayList<>());
    private @Nullable Event event;

    private Survey(Peer peer) {
        this.peer = peer;
        this.catalog = peer.catalog();
    }

    static Outcome record(Peer peer) {
        Survey survey = new Survey(peer);
        survey.applyPatterns();
        try (Disk disk = peer.disk()) {
            Scan scan = Scanner.scan(peer.stamps().ledger(), disk, peer.comparison(), survey.request(), peer.monitor());
            MountGuard.check(peer, disk, scan);
            survey.outcome.problems().addAll(scan.problems());
            scan.refreshed().forEach(peer.stamps()::put);
            peer.monitor().begin("Reading", scan.changes().size(), 0);
            for (Change change : scan.changes().values()) {
                survey.take(change, scan.listed().getOrDefault(change.path(), Stamp.UNLISTED));
                peer.monitor().advance(1, 0);
            }
        }
        peer.save();
        return survey.outcome;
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
        List<String> checks = peer.context().options().words(Option.CHANGE_CHECK);
        ScanRequest.Check check = checks.contains("full") || checks.contains("allfiles")
                ? ScanRequest.Check.EVERYTHING
                : checks.contains("dir") ? ScanRequest.Check.DIRECTORIES : ScanRequest.Check.STAMPS;
        return new ScanRequest(Scope.EVERYTHING, check, peer.ignores().groups(), excluded, false, false);
    }

    private void take(Change change, int children) {
        TreePath path = change.path();
        Found found = change.found();
        if (change.has(Delta.UNCHECKED) || Peer.isReserved(path)) {
            return;
        }
        if (found == null) {
            deleted(path);
        } else if (path.isRoot()) {
            // The top is often a mount point, so its metadata is each peer's own.
            peer.stamps().put(change.record().with(Base.of(found.entry(), null)));
        } else if (path.parent().isRoot() || catalog.get(path.parent()).isDirectory()) {
            try {
                present(found, found.stamp().withChildren(children));
            } catch (Found.Vanished | SystemFailure e) {
                outcome.problems().add(e.getMessage());
            }
        }
    }

    private void deleted(TreePath path) {
        if (catalog.get(path).isLive()) {
            note(path, Version.madeBy(event(), null), null, Stamp.NONE);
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
            note(path, next, found.metadata(), stamp);
        }
    }

    private void note(TreePath path, Version next, @Nullable Metadata onDisk, Stamp stamp) {
        Version old = catalog.get(path);
        outcome.edits().add(new Outcome.Edit(peer.name(), Outcome.Action.between(old, next), path));
        peer.record(path, next, onDisk, stamp);
        if (old.isDirectory() && !next.isDirectory()) {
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
