package fsvs.internal.copy.remote;

import static java.util.Objects.requireNonNull;

import fsvs.config.UrlSpec;
import fsvs.disk.LinkGroups;
import fsvs.internal.base.packed.MetadataEdits;
import fsvs.internal.base.packed.PathMap;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.settings.CopyUrls;
import fsvs.posix.HostFiles;
import fsvs.posix.Stat;
import fsvs.posix.TemporaryNames;
import fsvs.repository.Node;
import fsvs.repository.NodePacking;
import fsvs.spool.Decoder;
import fsvs.spool.EncodedPacking;
import fsvs.spool.Encoder;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The trees of all URLs at given revisions, laid over each other by priority.
 *
 * @param found the internal numbers of the URLs that have the listed path
 */
public record Overlay(PathMap<RemoteNode> entries, Set<Integer> found) {
    /** Packs the nodes that lie at the same path in their repository. */
    private static final class InPlace extends EncodedPacking<RemoteNode> {
        private final NodePacking nodes = new NodePacking();

        @Override
        protected @Nullable Encoder write(Encoder out, RemoteNode remote) {
            return remote.source().equals(remote.entry().path())
                    ? nodes.write(out, remote.node()).number(remote.url()).number(remote.revision())
                    : null;
        }

        @Override
        protected RemoteNode read(TreePath path, Decoder in) {
            return new RemoteNode(nodes.read(path, in), in.integer(), in.number(), path);
        }
    }
    /** Lists a path and all below it. A URL at revision 0, or without that path, adds nothing. */
    public static Overlay of(
            Connections remotes, Map<Integer, Long> revisions, TreePath top, Function<TreePath, @Nullable Node> known) {
        Overlay overlay = new Overlay(new PathMap<>(new InPlace()), new HashSet<>());
        Set<TreePath> excluded = remotes.urls().excluded();
        Layers.at(remotes, revisions)
                .stack()
                .list(
                        top,
                        (layer, receiver) -> {
                            UrlSpec url = layer.url();
                            NavigableMap<TreePath, Node> nodes = remotes.of(url).list(top, layer.revision(), known);
                            Node root = nodes.get(TreePath.ROOT);
                            if (root != null && !root.entry().isDirectory()) {
                                throw new Failure(url.shown() + " is a file, not a directory.");
                            }
                            if (!nodes.isEmpty()) {
                                overlay.found.add(url.number());
                            }
                            nodes.forEach((path, node) -> {
                                if (!excluded.contains(path) && !TemporaryNames.matches(path.name())) {
                                    receiver.accept(path, new RemoteNode(node, url.number(), layer.revision(), path));
                                }
                            });
                        },
                        remote -> remote.entry().isDirectory(),
                        overlay.entries);
        overlay.entries.computeIfPresent(
                TreePath.ROOT,
                (path, root) -> withRootMetadata(root, remotes.urls().place(), known.apply(path)));
        return overlay;
    }

    /** Lists a path and all below it, for a caller that has no version of any path. */
    public static Overlay of(Connections remotes, Map<Integer, Long> revisions, TreePath top) {
        return of(remotes, revisions, top, path -> null);
    }

    /** One path alone; null if no URL has it. */
    public static @Nullable RemoteNode one(Connections remotes, Map<Integer, Long> revisions, TreePath path) {
        RemoteNode found = Layers.at(remotes, revisions).find(path);
        return found == null ? null : withRootMetadata(found, remotes.urls().place(), null);
    }

    /** Gives a root without metadata the metadata that it has here: the defaults would lock everyone out of /etc. */
    public static RemoteNode withRootMetadata(RemoteNode remote, CopyLocation place, @Nullable Node known) {
        if (!remote.node().bare() || !remote.source().isRoot()) {
            return remote;
        }
        Stat stat = requireNonNull(HostFiles.stat(place.root()));
        Metadata here = known != null
                ? known.entry().metadata()
                : new Metadata(stat.permissions(), stat.uid(), stat.gid(), stat.mtime());
        Metadata withRootMetadata =
                MetadataEdits.withAttributes(here, remote.entry().metadata().attributes());
        return new RemoteNode(remote.node().with(withRootMetadata), remote.url(), remote.revision(), remote.source());
    }

    /** Fails for a URL whose directory is missing from its revision. */
    public void requireAll(CopyUrls urls, Map<Integer, Long> revisions) {
        for (UrlSpec url : urls.all()) {
            if (revisions.getOrDefault(url.number(), 0L) > 0 && !found.contains(url.number())) {
                throw missing(url, revisions.getOrDefault(url.number(), 0L));
            }
        }
    }

    public static Failure missing(UrlSpec url, long revision) {
        return new Failure(url.shown() + " does not exist in revision " + revision + ".");
    }

    /** The hard links among some entries. */
    public static List<LinkGroups.Claim> linkClaims(Map<TreePath, RemoteNode> entries) {
        List<LinkGroups.Claim> claims = new ArrayList<>();
        entries.forEach((path, remote) -> {
            Bytes token = remote.entry().metadata().get(Attribute.HARD_LINK);
            if (token != null) {
                claims.add(new LinkGroups.Claim(path, token, 0));
            }
        });
        return claims;
    }
}
