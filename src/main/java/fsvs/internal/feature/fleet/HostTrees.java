package fsvs.internal.feature.fleet;

import fsvs.internal.copy.remote.LayerStack;
import fsvs.internal.copy.remote.Layering;
import fsvs.internal.guard.secrets.SecretsDeclaration;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.internal.svn.backend.StoredNode;
import fsvs.internal.svn.survey.HostFolders;
import fsvs.repository.Repository;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What each host of a fleet has at and below one path: its own URL's entries, laid over its bases as it has taken them. */
final class HostTrees {
    private final Fleet fleet;
    private final TreePath top;
    private final Map<HostEntry, HostEntry> known = new HashMap<>();
    private final Map<Fleet.Base, Layer> bases = new HashMap<>();
    private final Map<String, LayerStack<Layer>> stacks = new HashMap<>();
    private final Map<String, Layer> own = new HashMap<>();
    private final Map<String, Set<TreePath>> withheld = new HashMap<>();

    /** @param root where the tree lies in the repository's URL */
    private record Layer(HostFolders source, TreePath root, Layering layering, Map<TreePath, HostEntry> entries) {}

    /** A version, and where its text is. */
    record Located(HostEntry version, HostFolders source, TreePath path) {}

    HostTrees(Fleet fleet, List<Fleet.Host> hosts, TreePath top) {
        this.fleet = fleet;
        this.top = top;
        List<TreePath> directories = new ArrayList<>();
        for (Fleet.Host host : hosts) {
            Layer layer = new Layer(fleet.folder(), host.folder().path(), host.layering(), new HashMap<>());
            own.put(host.name(), layer);
            withheld.put(host.name(), SecretsDeclaration.leftOutIn(host.folder().properties()));
            directories.add(layer.root());
            Stream<Layer> lower = host.bases().stream()
                    .takeWhile(base -> base.revision() > 0)
                    .map(base -> bases.computeIfAbsent(base, this::read));
            stacks.put(
                    host.name(),
                    LayerStack.of(Stream.concat(Stream.of(layer), lower).toList(), Layer::layering));
        }
        fleet.folder().visit(directories, top, node -> {
            Layer layer = node.path().isRoot()
                    ? null
                    : own.get(node.path().names().getFirst().toString());
            if (layer != null) {
                add(layer, node);
            }
        });
    }

    private void add(Layer layer, StoredNode node) {
        TreePath inTree = layer.root().relativize(node.path());
        if (top.contains(inTree)) {
            layer.entries()
                    .put(inTree, known.computeIfAbsent(HostEntry.of(node.md5(), node.properties()), same -> same));
        }
    }

    private Layer read(Fleet.Base base) {
        Repository repository = fleet.repository(base.url());
        Layering layering = Layering.of(repository.treeProperties(base.revision()));
        Layer layer = new Layer(new HostFolders(repository, base.revision()), TreePath.ROOT, layering, new HashMap<>());
        if (repository.isDirectory(TreePath.ROOT, base.revision())) {
            layer.source().visit(List.of(TreePath.ROOT), top, node -> add(layer, node));
        }
        return layer;
    }

    /** Every path that any layer has, or that any host leaves out as a secret. */
    NavigableSet<TreePath> paths() {
        NavigableSet<TreePath> paths = Stream.concat(own.values().stream(), bases.values().stream())
                .flatMap(layer -> layer.entries().keySet().stream())
                .collect(Collectors.toCollection(TreeSet::new));
        withheld.values().stream()
                .flatMap(Set::stream)
                .map(secret -> secret.contains(top) ? top : secret)
                .filter(top::contains)
                .forEach(paths::add);
        return paths;
    }

    /** Null if the host has nothing there. */
    @Nullable
    Located at(Fleet.Host host, TreePath path) {
        Layer layer = own.get(host.name());
        if (layer != null && SecretsGate.isKnown(withheld.getOrDefault(host.name(), Set.of()), path)) {
            return new Located(HostEntry.WITHHELD, layer.source(), path);
        }
        LayerStack<Layer> stack = stacks.get(host.name());
        return stack == null ? null : find(stack, path);
    }

    private @Nullable Located find(LayerStack<Layer> stack, TreePath path) {
        if (!path.equals(top) && top.contains(path)) {
            Located parent = find(stack, path.parent());
            if (parent == null || !parent.version().isDirectory()) {
                return null;
            }
        }
        return stack.find(path, layer -> {
            HostEntry version = layer.entries().get(path);
            return version == null
                    ? null
                    : new Located(version, layer.source(), layer.root().resolve(path));
        });
    }
}
