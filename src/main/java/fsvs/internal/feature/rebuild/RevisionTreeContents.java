package fsvs.internal.feature.rebuild;

import fsvs.config.ConfFolder;
import fsvs.config.Option;
import fsvs.content.ByteSink;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.OpenCopy;
import fsvs.internal.copy.vendor.VendorTexts;
import fsvs.internal.feature.rebuild.plan.TreeContents;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A tree in the history, with its bases. */
final class RevisionTreeContents implements TreeContents {
    private final OpenCopy reader;
    private final NavigableMap<TreePath, RemoteNode> nodes;
    private final Map<TreePath, List<TreePath>> children = new HashMap<>();
    private final Map<TreePath, Bytes> texts = new HashMap<>();

    RevisionTreeContents(OpenCopy reader, NavigableMap<TreePath, RemoteNode> nodes) {
        this.reader = reader;
        this.nodes = nodes;
        nodes.keySet().stream()
                .filter(path -> !path.isRoot())
                .forEach(path -> children.computeIfAbsent(path.parent(), parent -> new ArrayList<>())
                        .add(path));
    }

    NavigableMap<TreePath, RemoteNode> nodes() {
        return nodes;
    }

    /** An entry that was committed without metadata, as by svn, has that of the one on the disk. */
    @Override
    public @Nullable Entry entry(TreePath path) {
        RemoteNode node = nodes.get(path);
        if (node == null || !node.node().bare()) {
            return node == null ? null : node.entry();
        }
        try (Disk disk = reader.place().openDisk()) {
            Found live = disk.find(path);
            return live != null && live.kind() == node.entry().kind()
                    ? node.entry().with(live.metadata())
                    : node.entry();
        }
    }

    @Override
    public List<TreePath> children(TreePath directory) {
        return children.getOrDefault(directory, List.of());
    }

    @Override
    public @Nullable Bytes text(TreePath path) {
        RemoteNode node = nodes.get(path);
        if (!texts.containsKey(path) && node != null && node.entry().kind() == Kind.FILE) {
            ByteArrayOutputStream text = new ByteArrayOutputStream();
            if (reader.fetcher().tryToWrite(node, ByteSink.capped(text, VendorTexts.SIZE_LIMIT))
                    && text.size() <= VendorTexts.SIZE_LIMIT) {
                texts.put(path, Bytes.of(text.toByteArray()));
            }
        }
        return texts.get(path);
    }

    /**
     * The files whose update-pipe fails here, with the reasons.
     *
     * @param arriving the pipes that the old settings allow. They are not run before those are in place, and count as working.
     */
    Map<TreePath, String> unreadable(Set<String> arriving) {
        Map<TreePath, String> reasons = new TreeMap<>();
        Set<String> known = reader.place().conf().knownPipes();
        nodes.forEach((path, node) -> {
            Bytes pipe = node.entry().metadata().get(Attribute.UPDATE_PIPE);
            if (pipe == null || node.entry().kind() != Kind.FILE) {
                return;
            }
            boolean encrypted = pipe.equals(Bytes.of(SecretsPolicy.DECRYPT));
            String line = ConfFolder.pipeLine(pipe);
            boolean postponed = !encrypted && arriving.contains(line) && !known.contains(line);
            if (!postponed && text(path) == null && reader.fetcher().fetched(node) == null) {
                reasons.put(path, encrypted ? keyProblem() : "its update-pipe fails here, or needs -o pipes=any");
            }
        });
        return reasons;
    }

    private String keyProblem() {
        return reader.place().options().text(Option.AGE_IDENTITY).isEmpty()
                ? "it is encrypted; name the key with -o age_identity=FILE"
                : "age cannot decrypt it with the key that you named";
    }
}
