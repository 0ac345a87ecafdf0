package fsvs.internal.svn.transfer;

import fsvs.content.ByteSink;
import fsvs.internal.svn.session.SvnSession;
import fsvs.internal.svn.session.TreeEditor;
import fsvs.repository.RawSession;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNPropertyValue;
import org.tmatesoft.svn.core.io.diff.SVNDiffWindow;

/** Reads the revisions of a repository through a server. A revision's changes are listed first, and its texts asked for after. */
public record ServerHistory(RawSession session) {
    /** Passes one revision on, with these properties. */
    public void replay(long revision, Map<String, Bytes> properties, RevisionSink sink) {
        Listing listing = new Listing();
        if (revision > 0) {
            session.call(server -> {
                server.replay(0, revision, true, listing);
                return listing;
            });
        }
        sink.begin(revision, properties);
        listing.nodes.forEach((path, node) -> {
            ServedText text = node.hasText ? new ServedText(session, path, revision) : null;
            sink.node(new NodeChange(path, node.action, node.type, node.origin, node.properties, text));
        });
        sink.end();
    }

    private record ServedText(RawSession session, TreePath path, long revision) implements NodeChange.Text {
        @Override
        public long length() {
            return session.call(server -> server.info(path.toString(), revision).getSize());
        }

        @Override
        public @Nullable Md5 md5() {
            return null;
        }

        @Override
        public void writeTo(ByteSink to) {
            // SVNKit checks the text against the server's checksum.
            session.call(server -> server.getFile(path.toString(), revision, null, ByteSink.of(to, () -> {})));
        }
    }

    private static final class Listed {
        final Map<String, Optional<Bytes>> properties = new TreeMap<>();
        final NodeChange.Action action;
        final NodeChange.Type type;
        final NodeChange.@Nullable Origin origin;
        boolean hasText;

        Listed(NodeChange.Action action, NodeChange.Type type, NodeChange.@Nullable Origin origin) {
            this.action = action;
            this.type = type;
            this.origin = origin;
            this.hasText = type == NodeChange.Type.FILE
                    && origin == null
                    && (action == NodeChange.Action.ADD || action == NodeChange.Action.REPLACE);
        }
    }

    private final class Listing extends TreeEditor {
        final NavigableMap<TreePath, Listed> nodes = new TreeMap<>();
        private final Deque<TreePath> open = new ArrayDeque<>();

        private static TreePath pathOf(String stored) {
            return TreePath.of(stored.replaceAll("^/+|/+$", ""));
        }

        private void add(String stored, NodeChange.Type type, @Nullable String source, long revision) {
            TreePath path = pathOf(stored);
            NodeChange.Action action = nodes.containsKey(path) ? NodeChange.Action.REPLACE : NodeChange.Action.ADD;
            NodeChange.Origin origin = source == null ? null : new NodeChange.Origin(pathOf(source), revision);
            nodes.put(path, new Listed(action, type, origin));
        }

        private Listed changed(TreePath path, NodeChange.Type type) {
            return nodes.computeIfAbsent(path, key -> new Listed(NodeChange.Action.CHANGE, type, null));
        }

        @Override
        public void openRoot(long revision) {
            open.push(TreePath.ROOT);
        }

        @Override
        public void deleteEntry(String path, long revision) {
            nodes.put(pathOf(path), new Listed(NodeChange.Action.DELETE, NodeChange.Type.FILE, null));
        }

        @Override
        public void addDir(String path, @Nullable String source, long revision) {
            add(path, NodeChange.Type.DIR, source, revision);
            open.push(pathOf(path));
        }

        @Override
        public void openDir(String path, long revision) {
            open.push(pathOf(path));
        }

        @Override
        public void changeDirProperty(String name, @Nullable SVNPropertyValue value) {
            changed(open.getFirst(), NodeChange.Type.DIR).properties.put(name, SvnSession.optionalBytes(value));
        }

        @Override
        public void closeDir() {
            open.pop();
        }

        @Override
        public void addFile(String path, @Nullable String source, long revision) {
            add(path, NodeChange.Type.FILE, source, revision);
        }

        @Override
        public void changeFileProperty(String path, String name, @Nullable SVNPropertyValue value) {
            changed(pathOf(path), NodeChange.Type.FILE).properties.put(name, SvnSession.optionalBytes(value));
        }

        @Override
        public void applyTextDelta(String path, @Nullable String baseChecksum) {
            changed(pathOf(path), NodeChange.Type.FILE).hasText = true;
        }

        @Override
        public OutputStream textDeltaChunk(String path, SVNDiffWindow window) {
            session.monitor().advance(0, 0);
            return OutputStream.nullOutputStream();
        }

        @Override
        public void absentDir(String path) {
            absentFile(path);
        }

        @Override
        public void absentFile(String path) {
            throw new Failure("The server does not let this user read /" + path + ".");
        }
    }
}
