package fsvs.internal.copy.remote;

import fsvs.config.UrlSpec;
import fsvs.internal.settings.CopyUrls;
import fsvs.repository.Baseline;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.repository.RepositoryFailure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The URLs of a copy at given revisions, highest priority first, each with what the ones above it keep from showing. */
public record Layers(Connections remotes, List<Layer> all) {
    /** @param above what the URLs of higher priority say */
    public record Layer(UrlSpec url, long revision, List<Layering> above) {
        public boolean shows(TreePath path) {
            for (Layering layering : above) {
                if (layering.hides(path)) {
                    return false;
                }
            }
            return true;
        }
    }

    /** A URL at revision 0 is left out. */
    public static Layers at(Connections remotes, Map<Integer, Long> revisions) {
        CopyUrls urls = remotes.urls();
        List<Layer> all = new ArrayList<>();
        List<Layering> above = new ArrayList<>();
        for (UrlSpec url : urls.all()) {
            long revision = revisions.getOrDefault(url.number(), 0L);
            List<Layering> hiding = new ArrayList<>(above);
            if (urls.isBase(url.number())) {
                hiding.add(new Layering(false, "", 0, List.of(), new TreeSet<>(), urls.settings()));
            }
            if (revision > 0) {
                all.add(new Layer(url, revision, hiding));
            }
            if (revision > 0 && !url.equals(urls.all().getLast())) {
                above.add(remotes.layering(url, revision));
            }
        }
        return new Layers(remotes, all);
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
        for (Layer layer : all) {
            Node node = layer.shows(path) ? remotes.of(layer.url()).node(path, layer.revision(), known) : null;
            if (node != null) {
                return new RemoteNode(node, layer.url().number(), layer.revision(), path);
            }
        }
        return null;
    }

    /** As {@link #find} for each path, in one request to each server where that can be. */
    public Map<TreePath, RemoteNode> findAll(SortedSet<TreePath> paths) {
        Map<TreePath, RemoteNode> found = new HashMap<>();
        for (Layer layer : all) {
            List<TreePath> sought = paths.stream()
                    .filter(path -> !found.containsKey(path) && layer.shows(path))
                    .toList();
            Function<TreePath, @Nullable Node> nodes = nodesOf(layer, sought);
            for (TreePath path : sought) {
                Optional.ofNullable(nodes.apply(path))
                        .ifPresent(node ->
                                found.put(path, new RemoteNode(node, layer.url().number(), layer.revision(), path)));
            }
        }
        return found;
    }

    private Function<TreePath, @Nullable Node> nodesOf(Layer layer, List<TreePath> paths) {
        Repository repository = remotes.of(layer.url());
        Baseline allButThese = new Baseline() {
            @Override
            public void describe(Report report) {
                report.at(TreePath.ROOT, layer.revision());
                paths.forEach(report::missing);
            }

            @Override
            public @Nullable Node node(TreePath path) {
                return null;
            }
        };
        try {
            if (layer.url().localPath() == null && !paths.isEmpty()) {
                return repository.changes(allButThese, layer.revision()).nodes()::get;
            }
        } catch (RepositoryFailure e) {
            // A server trips over a path whose parent it lacks.
            if (!e.isMissingPath()) {
                throw e;
            }
        }
        return path -> repository.node(path, layer.revision(), none -> null);
    }

    public @Nullable RemoteNode find(TreePath path) {
        return find(path, none -> null);
    }
}
