package fsvs.internal.copy.state;

import fsvs.internal.copy.remote.Layers;
import fsvs.internal.copy.remote.Overlay;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.posix.TemporaryNames;
import fsvs.repository.Baseline;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.repository.RepositoryFailure;
import fsvs.spool.Base;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Cached;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What the repository has that the records lack.
 *
 * @param changes an empty optional is a deletion; every record below a deleted directory has one
 * @param revisions of all URLs
 */
public record IncomingChanges(NavigableMap<TreePath, Optional<RemoteNode>> changes, Map<Integer, Long> revisions) {
    /** With one URL the repository works out the difference. Several are overlaid here. The view must be complete. */
    public static IncomingChanges of(CopyState copy, Map<Integer, Long> revisions) {
        Ledger ledger = copy.ledger();
        copy.remotes().requireSameAs(ledger.header());

        IncomingChanges incoming = new IncomingChanges(new TreeMap<>(), Map.copyOf(revisions));
        long revision = revisions.getOrDefault(ledger.url(0), 0L);
        if (copy.urls().all().size() == 1 && ledger.isVersioned(0) && revision > 0) {
            try {
                incoming.report(copy, ledger, copy.remotes().of(ledger.url(0)), revision);
            } catch (RepositoryFailure e) {
                if (!e.isMissingPath()) {
                    throw e;
                }
                // Subversion trips over a report that names paths inside a directory which has become a file.
                incoming.list(copy);
            }
        } else {
            OverlayDifferences.at(copy, revisions)
                    .ifPresentOrElse(paths -> incoming.lookUp(copy, paths), () -> incoming.list(copy));
        }
        Set<TreePath> excluded = copy.urls().excluded();
        excluded.forEach(path -> path.subtreeOf(incoming.changes).clear());
        incoming.changes.keySet().stream()
                .filter(path -> TemporaryNames.matches(path.name()))
                .toList()
                .forEach(path -> path.subtreeOf(incoming.changes).clear());
        return incoming;
    }

    private void list(CopyState copy) {
        Ledger ledger = copy.ledger();
        Overlay overlay = Overlay.of(copy.remotes(), revisions, TreePath.ROOT, copy::versionedNode);
        ledger.header().urls().forEach((number, state) -> {
            if (state.revision() > 0
                    && revisions.getOrDefault(number, 0L) > 0
                    && !overlay.found().contains(number)) {
                throw Overlay.missing(copy.remotes().of(number).url(), revisions.getOrDefault(number, 0L));
            }
        });
        compare(ledger, TreePath.ROOT, overlay.entries());
    }

    /** @param entries all that the overlay has at and below {@code top} */
    private void compare(Ledger ledger, TreePath top, Map<TreePath, RemoteNode> entries) {
        for (Tracked record : ledger.subtree(top)) {
            if (record.isVersioned() && !entries.containsKey(record.path())) {
                changes.put(record.path(), Optional.empty());
            }
        }
        entries.values().forEach(remote -> put(ledger, remote));
    }

    private void lookUp(CopyState copy, NavigableMap<TreePath, OverlayDifferences.Doubt> doubts) {
        Ledger ledger = copy.ledger();
        Cached<Layers> layers = new Cached<>(() -> Layers.at(copy.remotes(), revisions));
        Function<TreePath, @Nullable Node> known = copy::versionedNode;
        TreePath listed = null;
        for (Map.Entry<TreePath, OverlayDifferences.Doubt> doubt : doubts.entrySet()) {
            TreePath path = doubt.getKey();
            // A parent that is new or gone was itself looked up, and listed with all below it.
            if ((listed != null && listed.contains(path))
                    || !copy.record(path.parent()).isVersionedAs(Kind.DIRECTORY)) {
                continue;
            }
            RemoteNode now = doubt.getValue() instanceof OverlayDifferences.Doubt.Settled(RemoteNode settled)
                    ? settled
                    : layers.get().find(path, known);
            boolean isDirectory = now != null && now.entry().isDirectory();
            if (isDirectory
                    && (doubt.getValue() instanceof OverlayDifferences.Doubt.Subtree
                            || !copy.record(path).isVersionedAs(Kind.DIRECTORY))) {
                compare(
                        ledger,
                        path,
                        Overlay.of(copy.remotes(), revisions, path, known).entries());
                listed = path;
            } else if (now != null && isDirectory) {
                putFetched(copy, now);
            } else {
                compare(ledger, path, now == null ? Map.of() : Map.of(path, now));
                listed = path;
            }
        }
    }

    private void report(CopyState copy, Ledger ledger, Repository repository, long revision) {
        int url = repository.url().number();
        Map<TreePath, Long> exceptions = new LinkedHashMap<>();
        List<TreePath> detached = new ArrayList<>();
        for (int index = 0; index < ledger.size(); index = ledger.isVersioned(index) ? index + 1 : ledger.end(index)) {
            if (!ledger.isVersioned(index)
                    || index == 0
                    || ledger.revision(index) != ledger.revision(ledger.parent(index))) {
                exceptions.put(ledger.path(index), ledger.isVersioned(index) ? ledger.revision(index) : -1);
            }
            if (ledger.has(index, Mark.DETACHED)) {
                detached.add(ledger.path(index));
            }
        }
        if (exceptions.size() > 1 || ledger.revision(0) != revision) {
            if (!repository.isDirectory(TreePath.ROOT, revision)) {
                throw Overlay.missing(repository.url(), revision);
            }
            Baseline baseline = new Baseline() {
                @Override
                public void describe(Report report) {
                    exceptions.forEach((path, at) -> {
                        if (at < 0) {
                            report.missing(path);
                        } else {
                            report.at(path, at);
                        }
                    });
                }

                @Override
                public @Nullable Node node(TreePath path) {
                    return copy.versionedNode(path);
                }
            };
            Repository.Changes reported = repository.changes(baseline, revision);
            for (TreePath top : reported.deleted()) {
                ledger.subtree(top).stream()
                        .filter(Tracked::isVersioned)
                        .forEach(record -> changes.put(record.path(), Optional.empty()));
            }
            reported.nodes().forEach((path, node) -> putFetched(copy, new RemoteNode(node, url, revision, path)));
        }
        for (TreePath path : detached) {
            Node node = repository.node(path, revision, copy::versionedNode);
            if (node != null) {
                putFetched(copy, new RemoteNode(node, url, revision, path));
            }
        }
    }

    private void putFetched(CopyState copy, RemoteNode remote) {
        put(copy.ledger(), Overlay.withRootMetadata(remote, copy.place(), copy.versionedNode(remote.source())));
    }

    private void put(Ledger ledger, RemoteNode remote) {
        TreePath path = remote.entry().path();
        Tracked record = ledger.find(path);
        if (record != null && isRecorded(record, remote)) {
            changes.remove(path);
        } else {
            changes.put(path, Optional.of(remote));
        }
    }

    /** Whether a record says what the repository has; null for nothing. */
    static boolean isRecorded(Tracked record, @Nullable RemoteNode remote) {
        Base base = record.base();
        if (remote == null || base == null) {
            return remote == null && !record.isVersioned();
        }
        return !record.has(Mark.DETACHED)
                && record.url() == remote.url()
                && remote.entry().equals(record.versioned())
                && Objects.equals(remote.node().stored(), base.stored());
    }

    /** Whether the tree's directory exists in none of the URLs. */
    public boolean foundNoTree(CopyState copy) {
        return touches(TreePath.ROOT)
                ? remote(TreePath.ROOT) == null
                : !copy.ledger().isVersioned(0);
    }

    public boolean touches(TreePath path) {
        return changes.containsKey(path);
    }

    /** The new version of a path that is touched; null if it is deleted. */
    @Nullable
    public RemoteNode remote(TreePath path) {
        return changes.getOrDefault(path, Optional.empty()).orElse(null);
    }

    /** Every new version. */
    public Map<TreePath, RemoteNode> remotes() {
        Map<TreePath, RemoteNode> remotes = new HashMap<>();
        changes.forEach((path, remote) -> remote.ifPresent(present -> remotes.put(path, present)));
        return remotes;
    }
}
