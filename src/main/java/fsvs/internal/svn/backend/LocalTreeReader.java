package fsvs.internal.svn.backend;

import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.internal.svn.encoding.TimeCodec;
import fsvs.internal.svn.fsfs.ChangedPath;
import fsvs.internal.svn.fsfs.LocalComparison;
import fsvs.internal.svn.fsfs.NodeReader;
import fsvs.internal.svn.fsfs.NodeRevision;
import fsvs.internal.svn.log.LocalPathLog;
import fsvs.internal.svn.log.LogRequest;
import fsvs.internal.svn.log.LoggedPath;
import fsvs.internal.svn.log.PastRevision;
import fsvs.internal.svn.log.UrlPosition;
import fsvs.internal.svn.session.DiffCollector;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNDepth;
import org.tmatesoft.svn.core.SVNNodeKind;
import org.tmatesoft.svn.core.SVNRevisionProperty;

/**
 * Reads the revision files of a local repository, which stay open until it is closed. A request for what does not exist
 * goes to SVNKit, so that it fails as it would on a server.
 */
final class LocalTreeReader implements TreeReader {
    private static final int REMEMBERED_DIRECTORIES = 32;

    private final LocalBackend backend;
    private final NodeReader files;
    private final UrlPosition position;
    private final Map<Long, Bytes> dates = new HashMap<>();

    /** The entries of recently used directories, by the id of the directory's version. */
    private final LinkedHashMap<String, Map<String, Bytes>> directories = new LinkedHashMap<>(16, 0.75f, true);

    /** By stored path, the oldest version read so far. A walk into the past needs it again for the next change. */
    private final Map<String, NodeRevision> oldest = new HashMap<>();

    private Directory last = new Directory("", -1, Map.of());
    private long head = -1;

    /** The directory of the last look-up, in which the next one is likely to be. */
    private record Directory(String stored, long revision, Map<String, Bytes> entries) {}

    LocalTreeReader(LocalBackend backend, NodeReader files) {
        this.backend = backend;
        this.files = files;
        this.position = new UrlPosition(backend.basePath(), backend.session().names());
    }

    private TreeReader svnKit() {
        return backend.svnKit().reader();
    }

    private boolean has(long revision) {
        head = revision > head ? backend.head() : head;
        return revision >= 0 && revision <= head;
    }

    private @Nullable NodeRevision node(TreePath path, long revision) {
        return has(revision)
                ? files.<@Nullable NodeRevision>checked(() -> node(position.stored(path), revision))
                : null;
    }

    private @Nullable NodeRevision node(String stored, long revision) {
        if (stored.isEmpty()) {
            return files.root(revision);
        }
        String parent = stored.substring(0, Math.max(0, stored.lastIndexOf('/')));
        if (revision != last.revision() || !parent.equals(last.stored())) {
            NodeRevision directory = node(parent, revision);
            last = new Directory(parent, revision, directory == null ? Map.of() : entries(directory));
        }
        Bytes entry = last.entries().get(stored.substring(stored.lastIndexOf('/') + 1));
        return entry == null ? null : files.read(entry.toString());
    }

    private Map<String, Bytes> entries(NodeRevision directory) {
        Map<String, Bytes> entries = directories.computeIfAbsent(directory.id(), id -> files.entries(directory));
        if (directories.size() > REMEMBERED_DIRECTORIES) {
            directories.pollFirstEntry();
        }
        return entries;
    }

    @Override
    public SVNNodeKind kind(TreePath path, long revision) {
        NodeRevision node = node(path, revision);
        if (node == null) {
            return has(revision) ? SVNNodeKind.NONE : svnKit().kind(path, revision);
        }
        return node.isDirectory() ? SVNNodeKind.DIR : SVNNodeKind.FILE;
    }

    @Override
    public @Nullable StoredNode find(TreePath path, long revision) {
        NodeRevision node = node(path, revision);
        if (node == null) {
            return has(revision) ? null : svnKit().find(path, revision);
        }
        return files.checked(() -> local(path, revision, node));
    }

    /** It reads no directory where the list of changes or a later change has named the node. */
    @Override
    public Modified modified(long revision, LoggedPath logged) {
        return files.checked(() -> {
            ChangedPath change = logged.stored();
            NodeRevision after = oldest.get(change.path());
            if (after == null
                    || after.revision() != revision
                    || !after.createdPath().equals(change.path())) {
                after = change.id().isEmpty() ? node(logged.path(), revision) : files.read(change.id());
            }
            if (after == null) {
                throw new IllegalArgumentException("no node for a change");
            }
            NodeRevision before = files.read(after.predecessor());
            oldest.put(change.path(), before);
            return new Modified(local(logged.path(), revision - 1, before), local(logged.path(), revision, after));
        });
    }

    @Override
    public long lastChange(long revision) {
        NodeRevision top = node(TreePath.ROOT, revision);
        return top == null ? -1 : top.revision();
    }

    @Override
    public void list(TreePath directory, long revision, SVNDepth depth, Consumer<StoredNode> visitor) {
        NodeRevision top = node(directory, revision);
        if (top == null) {
            svnKit().list(directory, revision, depth, visitor);
        } else {
            int levels = depth.isRecursive() ? Integer.MAX_VALUE : 1;
            files.check(() -> visit(local(directory, revision, top), levels, visitor));
        }
    }

    @Override
    public void listAll(Collection<TreePath> tops, long revision, Consumer<StoredNode> visitor) {
        tops.stream()
                .filter(top -> kind(top, revision) != SVNNodeKind.NONE)
                .forEach(top -> list(top, revision, SVNDepth.INFINITY, visitor));
    }

    private void visit(Local node, int levels, Consumer<StoredNode> visitor) {
        visitor.accept(node);
        backend.session().monitor().advance(1, 0);
        if (levels > 0 && node.source.isDirectory()) {
            files.entries(node.source).forEach((name, entry) -> {
                TreePath child = node.path.child(position.names().decode(name).bytes());
                visit(local(child, node.revision, files.read(entry.toString())), levels - 1, visitor);
            });
        }
    }

    @Override
    public void compare(Map<String, Long> report, long revision, DiffCollector collector) {
        NodeRevision old = report.size() == 1 ? node(TreePath.ROOT, report.getOrDefault("", -1L)) : null;
        NodeRevision now = node(TreePath.ROOT, revision);
        if (old != null && now != null && old.isDirectory() && now.isDirectory()) {
            files.check(() -> new LocalComparison(files, this::propertiesOf, collector).run(old, now));
        } else {
            svnKit().compare(report, revision, collector);
        }
    }

    @Override
    public void read(TreePath file, long revision, OutputStream to) {
        NodeRevision node = node(file, revision);
        if (node == null || node.isDirectory()) {
            svnKit().read(file, revision, to);
        } else {
            files.check(() -> files.copyText(node, to));
        }
    }

    @Override
    public Iterator<PastRevision> log(LogRequest request) {
        return node(request.path(), request.newest()) == null
                ? svnKit().log(request)
                : files.checked(() -> new LocalPathLog(files, position, backend::revisionProperties, request));
    }

    private Map<String, Bytes> propertiesOf(NodeRevision node) {
        Map<String, Bytes> all = files.properties(node);
        if (TimeCodec.parse(MetadataCodec.text(all, MetadataCodec.TIME)) == null) {
            all.put(MetadataCodec.COMMIT_DATE, dates.computeIfAbsent(node.revision(), this::dateOf));
        }
        return all;
    }

    private Bytes dateOf(long revision) {
        return backend.revisionProperties(revision).getOrDefault(SVNRevisionProperty.DATE, Bytes.EMPTY);
    }

    @Override
    public void close() {
        files.close();
    }

    private record Local(
            LocalTreeReader reader,
            TreePath path,
            long revision,
            NodeRevision source,
            @Nullable Md5 md5) implements StoredNode {
        @Override
        public Map<String, Bytes> properties() {
            return reader.files.checked(() -> reader.propertiesOf(source));
        }

        @Override
        public long size() {
            return reader.files.checked(source::textLength);
        }

        @Override
        public void read(OutputStream to) {
            reader.files.check(() -> reader.files.copyText(source, to));
        }
    }

    private Local local(TreePath path, long revision, NodeRevision source) {
        return new Local(this, path, revision, source, source.md5());
    }
}
