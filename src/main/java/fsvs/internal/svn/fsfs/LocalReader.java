package fsvs.internal.svn.fsfs;

import fsvs.content.Streams;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Lists and reads whole trees of one revision of a local repository. */
public final class LocalReader implements AutoCloseable {
    private final Monitor monitor;
    private final long revision;
    private final StoredNodes nodes;

    /** Takes each node: its path below the top, the MD5 of its text or null for a directory, and its properties. */
    public interface Visitor {
        void node(TreePath path, @Nullable Md5 text, Map<String, Bytes> properties);
    }

    /** Closing it closes the nodes. */
    public LocalReader(StoredNodes nodes, long revision, Monitor monitor) {
        this.nodes = nodes;
        this.revision = revision;
        this.monitor = monitor;
    }

    /** Passes the text's MD5 (null for a directory) and all properties of a node, if it exists. */
    public void describe(TreePath path, BiConsumer<@Nullable Md5, Map<String, Bytes>> receiver) {
        NodeRevision node = nodes.find(path, revision);
        if (node != null) {
            nodes.checked(() -> receiver.accept(node.md5(), nodes.properties(node)));
        }
    }

    /** Visits a directory and all below it. */
    public void list(TreePath top, Visitor visitor) {
        nodes.checked(() -> visit(TreePath.ROOT, nodes.require(top, revision), visitor));
    }

    private void visit(TreePath path, NodeRevision node, Visitor visitor) {
        visitor.node(path, node.md5(), nodes.properties(node));
        monitor.advance(1, 0);
        if (node.isDirectory()) {
            nodes.entries(node)
                    .forEach((name, entry) -> visit(
                            path.child(nodes.names().decode(name).bytes()), nodes.read(entry.toString()), visitor));
        }
    }

    /** Writes the texts of the files that it can, in path order, and returns the others. */
    public List<TreePath> fetch(Collection<TreePath> paths, Function<TreePath, OutputStream> destinations) {
        List<TreePath> left = new ArrayList<>();
        Deque<Map.Entry<TreePath, Map<String, Bytes>>> open = new ArrayDeque<>();
        nodes.checked(() -> {
            open.push(Map.entry(TreePath.ROOT, nodes.entries(nodes.require(TreePath.ROOT, revision))));
            for (TreePath path : paths) {
                NodeRevision file = descend(open, path);
                if (file == null || file.isDirectory()) {
                    left.add(path);
                } else {
                    OutputStream to = destinations.apply(path);
                    nodes.copyText(file, to);
                    Streams.close(to);
                }
            }
        });
        return left;
    }

    /** The node at a path, by way of the open directories, which it brings up to date; null if there is none. */
    private @Nullable NodeRevision descend(Deque<Map.Entry<TreePath, Map<String, Bytes>>> open, TreePath path) {
        TreePath directory = path.parent();
        while (!open.getFirst().getKey().contains(directory)) {
            open.pop();
        }
        if (!open.getFirst().getKey().equals(directory)) {
            NodeRevision parent = descend(open, directory);
            open.push(Map.entry(directory, parent == null ? Map.of() : nodes.entries(parent)));
        }
        Bytes entry = open.getFirst().getValue().get(nodes.names().encode(TreePath.of(path.name())));
        return entry == null ? null : nodes.read(entry.toString());
    }

    @Override
    public void close() {
        nodes.close();
    }
}
