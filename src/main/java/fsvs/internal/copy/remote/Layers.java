package fsvs.internal.copy.remote;

import fsvs.config.UrlSpec;
import fsvs.internal.settings.CopyUrls;
import fsvs.internal.svn.backend.RepositoryInternals;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What a copy has at some revisions of its URLs. Every command looks through the layers here. */
public record Layers(Connections remotes, LayerStack<Layer> stack) {
    /** One URL at one revision. */
    public record Layer(UrlSpec url, long revision) {}

    /** A URL at revision 0 is left out. */
    public static Layers at(Connections remotes, Map<Integer, Long> revisions) {
        CopyUrls urls = remotes.urls();
        List<Layer> all = urls.all().stream()
                .map(url -> new Layer(url, revisions.getOrDefault(url.number(), 0L)))
                .filter(layer -> layer.revision() > 0)
                .toList();
        LayerStack<Layer> stack = LayerStack.of(all, layer -> remotes.layering(layer.url(), layer.revision()));
        Predicate<Layer> isBase = layer -> urls.isBase(layer.url().number());
        if (all.stream().anyMatch(isBase)) {
            stack = stack.hiding(isBase, new Layering(false, "", 0, List.of(), new TreeSet<>(), urls.settings()));
        }
        return new Layers(remotes, stack);
    }

    /** The bases of a URL, as they would show if it had nothing and lacked nothing. */
    public static Layers below(Connections remotes, UrlSpec top, Map<Integer, Long> revisions) {
        Map<Integer, Long> ofBases = new HashMap<>();
        remotes.urls()
                .basesOf(top)
                .forEach(base -> ofBases.put(base.number(), revisions.getOrDefault(base.number(), 0L)));
        return at(remotes, ofBases);
    }

    /** What shows at a path whose parent is a directory; null for nothing. {@code known} is as for {@link Repository#node}. */
    public @Nullable RemoteNode find(TreePath path, Function<TreePath, @Nullable Node> known) {
        return stack.find(path, layer -> {
            Node node = remotes.of(layer.url()).node(path, layer.revision(), known);
            return node == null ? null : new RemoteNode(node, layer.url().number(), layer.revision(), path);
        });
    }

    /** As {@link #find} for each path, in one request to each server where that can be. */
    public Map<TreePath, RemoteNode> findAll(SortedSet<TreePath> paths) {
        Map<TreePath, RemoteNode> found = new HashMap<>();
        for (LayerStack.Level<Layer> level : stack.levels()) {
            Set<TreePath> sought = paths.stream()
                    .filter(path -> !found.containsKey(path) && level.shows(path))
                    .collect(Collectors.toSet());
            UrlSpec url = level.layer().url();
            long revision = level.layer().revision();
            RepositoryInternals.NodeDecoder<Node> nodes = remotes.of(url).decoder(revision, none -> null);
            remotes.of(url)
                    .withReader(reader -> reader.listAll(sought, revision, node -> {
                        if (sought.contains(node.path())) {
                            nodes.add(node);
                        }
                    }));
            nodes.finish().forEach((path, node) -> found.put(path, new RemoteNode(node, url.number(), revision, path)));
        }
        return found;
    }

    public @Nullable RemoteNode find(TreePath path) {
        return find(path, none -> null);
    }
}
