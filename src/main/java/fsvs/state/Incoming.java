package fsvs.state;

import fsvs.posix.TemporaryNames;
import fsvs.remote.Overlay;
import fsvs.remote.Remote;
import fsvs.repository.Baseline;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.repository.RepositoryFailure;
import fsvs.spool.Base;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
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
import org.jspecify.annotations.Nullable;

/**
 * What the repository has that the records lack.
 *
 * @param changes an empty optional is a deletion; every record below a deleted directory has one
 * @param layers each URL's whole tree, where that had to be listed; else empty
 */
public record Incoming(
        NavigableMap<TreePath, Optional<Remote>> changes, Map<Integer, NavigableMap<TreePath, Node>> layers) {
    /** With one URL the repository works out the difference. Several have to be listed and overlaid here. The view must be complete. */
    public static Incoming of(View copy, Map<Integer, Long> revisions) {
        Ledger ledger = copy.ledger();
        copy.remotes().requireSameAs(ledger.header());
        copy.remotes().useAccountsOf(revisions);
        Incoming incoming = new Incoming(new TreeMap<>(), new HashMap<>());
        long revision = revisions.getOrDefault(ledger.url(0), 0L);
        if (copy.urls().all().size() == 1 && ledger.isVersioned(0) && revision > 0) {
            try {
                incoming.report(copy, ledger, copy.remotes().of(ledger.url(0)), revision);
            } catch (RepositoryFailure e) {
                if (!e.isMissingPath()) {
                    throw e;
                }
                // Subversion trips over a report that names paths inside a directory which has become a file.
                incoming.list(copy, ledger, revisions);
            }
        } else {
            incoming.list(copy, ledger, revisions);
        }
        Set<TreePath> excluded = copy.urls().excluded();
        excluded.forEach(path -> path.subtreeOf(incoming.changes).clear());
        incoming.changes.keySet().stream()
                .filter(path -> TemporaryNames.matches(path.name()))
                .toList()
                .forEach(path -> path.subtreeOf(incoming.changes).clear());
        return incoming;
    }

    private static @Nullable Node versioned(Ledger ledger, TreePath path) {
        Tracked record = ledger.find(path);
        return record != null && record.isVersioned() ? Remote.nodeOf(record) : null;
    }

    private void list(View copy, Ledger ledger, Map<Integer, Long> revisions) {
        Overlay overlay = Overlay.of(copy.remotes(), revisions, TreePath.ROOT, path -> versioned(ledger, path));
        layers.putAll(overlay.layers());
        ledger.header().urls().forEach((number, state) -> {
            if (state.revision() > 0
                    && revisions.getOrDefault(number, 0L) > 0
                    && layers.getOrDefault(number, new TreeMap<>()).isEmpty()) {
                throw Overlay.missing(copy.remotes().of(number).url(), revisions.getOrDefault(number, 0L));
            }
        });
        for (Tracked record : ledger.subtree(TreePath.ROOT)) {
            if (record.isVersioned() && !overlay.entries().containsKey(record.path())) {
                changes.put(record.path(), Optional.empty());
            }
        }
        overlay.entries().values().forEach(remote -> put(ledger, remote));
    }

    private void report(View copy, Ledger ledger, Repository repository, long revision) {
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
            Repository.Changes reported = repository.changes(
                    new Baseline() {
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
                            return versioned(ledger, path);
                        }
                    },
                    revision);
            for (TreePath top : reported.deleted()) {
                ledger.subtree(top).stream()
                        .filter(Tracked::isVersioned)
                        .forEach(record -> changes.put(record.path(), Optional.empty()));
            }
            reported.nodes()
                    .forEach((path, node) -> put(
                            ledger,
                            Overlay.dressed(
                                    new Remote(node, url, revision, path), copy.place(), versioned(ledger, path))));
        }
        for (TreePath path : detached) {
            Node node = repository.node(path, revision, known -> versioned(ledger, known));
            if (node != null) {
                put(
                        ledger,
                        Overlay.dressed(new Remote(node, url, revision, path), copy.place(), versioned(ledger, path)));
            }
        }
    }

    private void put(Ledger ledger, Remote remote) {
        TreePath path = remote.entry().path();
        Tracked record = ledger.find(path);
        Base base = record == null ? null : record.base();
        boolean same = record != null
                && base != null
                && !record.has(Mark.DETACHED)
                && record.url() == remote.url()
                && remote.entry().equals(record.versioned())
                && Objects.equals(remote.node().stored(), base.stored());
        if (same) {
            changes.remove(path);
        } else {
            changes.put(path, Optional.of(remote));
        }
    }

    /** Whether the URLs were listed, and none has its directory. */
    public boolean foundNoTree() {
        return !layers.isEmpty() && layers.values().stream().allMatch(Map::isEmpty);
    }

    public boolean touches(TreePath path) {
        return changes.containsKey(path);
    }

    /** The new version of a path that is touched; null if it is deleted. */
    @Nullable
    public Remote remote(TreePath path) {
        return changes.getOrDefault(path, Optional.empty()).orElse(null);
    }

    /** Every new version. */
    public Map<TreePath, Remote> remotes() {
        Map<TreePath, Remote> remotes = new HashMap<>();
        changes.forEach((path, remote) -> remote.ifPresent(present -> remotes.put(path, present)));
        return remotes;
    }
}
