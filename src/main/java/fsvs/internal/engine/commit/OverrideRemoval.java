package fsvs.internal.engine.commit;

import static java.util.Objects.requireNonNull;

import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.Layering;
import fsvs.internal.copy.remote.Layers;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.internal.svn.survey.DifferingPaths;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.repository.Transaction;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Takes overrides out of a host's URL, so that what its bases have shows again. It plans one {@link RemoteCommit}. */
public final class OverrideRemoval {
    private final CopyState copy;
    private final UrlSpec host;
    private final Repository repository;
    private final long head;
    private final BaseLayers bases;
    private final NavigableSet<TreePath> lacks;
    private final NavigableSet<TreePath> dropped = new TreeSet<>();

    /** Directories that stay for what they hold, with the metadata that they take from a base. */
    private final NavigableMap<TreePath, Metadata> following = new TreeMap<>();

    /** Directories that go if nothing is left in them, and they do not differ from a base's. */
    private final NavigableSet<TreePath> holders = new TreeSet<>();

    /** Which overrides are removed. An entry that no base has is not an override. */
    public enum Extent {
        ALL,
        /** Only the overrides that equal the base's entry but for the mtime. */
        NEEDLESS
    }

    public OverrideRemoval(CopyState copy, UrlSpec host) {
        this.copy = copy;
        this.host = host;
        this.repository = copy.remotes().of(host);
        this.head = repository.head();
        this.bases = new BaseLayers(copy, host, head);
        this.lacks = new TreeSet<>(bases.stored().lacks());
    }

    public BaseLayers bases() {
        return bases;
    }

    /** Plans for a path and all below it. */
    public void subtree(TreePath top, Extent extent) {
        lacks.removeIf(path -> top.contains(path) && (extent == Extent.ALL || bases.at(path) == null));
        repository.list(top, head, none -> null).forEach((path, node) -> consider(node.entry(), extent));
    }

    private void consider(Entry own, Extent extent) {
        TreePath path = own.path();
        RemoteNode inherited = path.isRoot()
                        || isDropped(path)
                        || bases.stored().lacking(lacks).hides(path)
                ? null
                : bases.at(path);
        if (inherited == null) {
            return;
        }
        if (own.isDirectory() && inherited.entry().isDirectory()) {
            holders.add(path);
            if (extent == Extent.ALL && !BaseLayers.areAlike(own, inherited.entry())) {
                following.put(path, inherited.entry().metadata());
            }
        } else if (extent == Extent.ALL || BaseLayers.areAlike(own, inherited.entry())) {
            drop(path);
        }
    }

    private void drop(TreePath path) {
        dropped.add(path);
        following.remove(path);
        holders.add(path.parent());
    }

    private boolean isDropped(TreePath path) {
        return SecretsGate.isKnown(dropped, path);
    }

    /** Plans for what the bases have changed beneath the host's entries since the host's URL last recorded them. */
    public void changesOfBases() {
        Map<Integer, Long> earlier = new HashMap<>();
        Layering current = bases.current(lacks);
        for (UrlSpec base : bases.urls()) {
            Optional<Layering.Below> below = bases.stored().below(host, base);
            earlier.put(base.number(), below.map(Layering.Below::revision).orElse(0L));
        }
        for (UrlSpec base : bases.urls()) {
            long from = earlier.getOrDefault(base.number(), 0L);
            long to = current.below(host, base).map(Layering.Below::revision).orElse(0L);
            if (from > 0 && from < to) {
                DifferingPaths touched = new DifferingPaths(copy.remotes().of(base), from, to);
                touched.swapped().stream().filter(this::mayBeOverridden).forEach(top -> subtree(top, Extent.NEEDLESS));
                Stream.concat(touched.altered().stream(), touched.swapped().stream())
                        .filter(this::mayBeOverridden)
                        .forEach(path -> follow(path, earlier));
            }
        }
    }

    private boolean mayBeOverridden(TreePath path) {
        TreePath lacking = lacks.ceiling(path);
        return copy.record(path).url() == host.number() || (lacking != null && path.contains(lacking));
    }

    /** A directory that equalled the base's exists only to hold entries, so it follows the base's changes. */
    private void follow(TreePath path, Map<Integer, Long> earlier) {
        Node own = path.isRoot() ? null : repository.node(path, head, none -> null);
        if (own == null || !own.entry().isDirectory()) {
            Optional.ofNullable(own).ifPresent(file -> consider(file.entry(), Extent.NEEDLESS));
            return;
        }
        RemoteNode was = bases.stored().hides(path)
                ? null
                : Layers.below(copy.remotes(), host, earlier).find(path);
        if (was == null || !BaseLayers.areAlike(own.entry(), was.entry())) {
            consider(own.entry(), Extent.NEEDLESS);
            return;
        }
        RemoteNode now = bases.at(path);
        if (now != null && now.entry().isDirectory()) {
            consider(own.entry(), Extent.ALL);
        } else if (repository.list(path, head, none -> null).values().stream()
                .allMatch(node -> node.entry().isDirectory())) {
            drop(path);
        }
    }

    private void dropEmptyHolders() {
        for (TreePath path = holders.pollLast(); path != null; path = holders.pollLast()) {
            if (path.isRoot()
                    || isDropped(path)
                    || !repository.children(path, head).stream().allMatch(dropped::contains)) {
                continue;
            }
            RemoteNode inherited = bases.stored().lacking(lacks).hides(path) ? null : bases.at(path);
            if (inherited != null
                    && (following.containsKey(path)
                            || BaseLayers.areAlike(own(path).entry(), inherited.entry()))) {
                drop(path);
            }
        }
    }

    private Node own(TreePath path) {
        return requireNonNull(repository.node(path, head, none -> null));
    }

    /** Completes the plan, and returns the paths that will change or come from another URL. */
    public NavigableSet<TreePath> affected() {
        dropEmptyHolders();
        NavigableSet<TreePath> paths = new TreeSet<>(bases.stored().lacks());
        paths.removeAll(lacks);
        paths.addAll(following.keySet());
        dropped.stream().filter(path -> !isDropped(path.parent())).forEach(paths::add);
        return paths;
    }

    /** Commits the plan, with the current revisions of the bases. Empty if there is nothing to send. */
    public Optional<Transaction.Committed> send(String message) {
        NavigableSet<TreePath> paths = affected();
        Layering next = bases.current(lacks);
        if (paths.isEmpty() && !bases.isNews(next)) {
            return Optional.empty();
        }
        // The old nodes are read first, since a session serves no request while it commits.
        Map<TreePath, Node> old = following.keySet().stream().collect(Collectors.toMap(path -> path, this::own));
        return Optional.of(new RemoteCommit(copy, host, copy.gate()).send(head, message, commit -> {
            commit.declareLayering(next.text());
            for (TreePath path : paths) {
                Metadata metadata = following.get(path);
                if (metadata != null && !isDropped(path)) {
                    commit.directory(new Entry(path, Content.DIRECTORY, metadata), old.get(path), null);
                } else if (dropped.contains(path) && !isDropped(path.parent())) {
                    commit.delete(path);
                }
            }
        }));
    }
}
