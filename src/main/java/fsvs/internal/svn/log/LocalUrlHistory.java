package fsvs.internal.svn.log;

import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.internal.svn.encoding.TimeCodec;
import fsvs.internal.svn.fsfs.ChangedPath;
import fsvs.internal.svn.fsfs.NodeReader;
import fsvs.internal.svn.fsfs.NodeRevision;
import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.internal.svn.fsfs.Representation;
import fsvs.posix.HostFiles;
import fsvs.posix.Stat;
import fsvs.repository.Internals;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNRevisionProperty;

/** Reads the files of a local repository, which stay open from one revision to the next. */
final class LocalUrlHistory implements UrlHistory {
    private static final int REMEMBERED_BYTES = 16 << 20;
    private static final int REMEMBERED_DIRECTORIES = 64;

    private final Internals internals;
    private final RepositoryFolder folder;
    private final UrlPosition layout;
    private final NodeReader reader;
    private final Internals.Decoder decoder;

    /** By the id of the directory's version. */
    private final LinkedHashMap<String, Map<String, Bytes>> directories = new LinkedHashMap<>(16, 0.75f, true);

    /** By stored path, the oldest version that was met. A walk into the past meets it again as the result of a change. */
    private final Map<String, NodeRevision> oldest = new HashMap<>();

    LocalUrlHistory(Internals internals, RepositoryFolder folder) {
        this.internals = internals;
        this.folder = folder;
        this.decoder = internals.decoder();
        this.layout = UrlPosition.of(internals);
        this.reader = new NodeReader(folder, REMEMBERED_BYTES);
    }

    @Override
    public Repository repository() {
        return internals.repository();
    }

    @Override
    public String incarnation() {
        Stat stat = HostFiles.stat(folder.db("uuid"));
        return stat == null ? "" : stat.inode() + " " + stat.ctime() + " " + layout.base();
    }

    @Override
    public Iterator<PastRevision> log(TreePath path, long newest) {
        LocalPathLog ancestry = reader.checked(() -> new LocalPathLog(reader, layout.stored(path), newest));
        return new Iterator<>() {
            @Override
            public boolean hasNext() {
                return ancestry.hasNext();
            }

            @Override
            public PastRevision next() {
                ChangedPath.Source step = reader.checked(ancestry::next);
                long revision = step.revision();
                return new PastRevision(
                        revision,
                        layout.below(step.path()),
                        () -> internals.revisionProperties(revision),
                        () -> layout.touches(reader.checked(() -> reader.changedPaths(revision))));
            }
        };
    }

    private Map<String, Bytes> entries(NodeRevision directory) {
        Map<String, Bytes> entries = directories.computeIfAbsent(directory.id(), id -> reader.entries(directory));
        if (directories.size() > REMEMBERED_DIRECTORIES) {
            directories.pollFirstEntry();
        }
        return entries;
    }

    private @Nullable NodeRevision find(String stored, long revision) {
        NodeRevision node = reader.root(revision);
        for (String name : stored.split("/", -1)) {
            if (!name.isEmpty()) {
                Bytes entry = entries(node).get(name);
                if (entry == null) {
                    return null;
                }
                node = reader.read(entry.toString());
            }
        }
        return node;
    }

    @Override
    public @Nullable PastEntry at(TreePath path, long revision) {
        NodeRevision node = reader.<@Nullable NodeRevision>checked(() -> find(layout.stored(path), revision));
        return node == null ? null : reader.checked(() -> new Local(path, revision, node));
    }

    @Override
    public boolean has(TreePath path, long revision) {
        return at(path, revision) != null;
    }

    /** It reads no directory where the list of changes or a later change has named the node. */
    @Override
    public Modified modified(PastRevision event, LoggedPath touch) {
        return reader.checked(() -> {
            ChangedPath change = touch.stored();
            NodeRevision after = oldest.get(change.path());
            if (after == null
                    || after.revision() != event.revision()
                    || !after.createdPath().equals(change.path())) {
                after = change.id().isEmpty() ? find(change.path(), event.revision()) : reader.read(change.id());
            }
            if (after == null) {
                throw new IllegalArgumentException("no node for a change");
            }
            NodeRevision before = reader.read(after.predecessor());
            oldest.put(change.path(), before);
            return new Modified(
                    new Local(touch.path(), event.revision() - 1, before),
                    new Local(touch.path(), event.revision(), after));
        });
    }

    @Override
    public List<PastEntry> children(PastEntry directory) {
        List<PastEntry> children = new ArrayList<>();
        reader.checked(() -> {
            entries(((Local) directory).source)
                    .forEach((name, entry) -> children.add(new Local(
                            directory.path().child(layout.names().decode(name).bytes()),
                            directory.revision(),
                            reader.read(entry.toString()))));
            return children;
        });
        children.sort((one, other) -> one.path().compareTo(other.path()));
        return children;
    }

    @Override
    public List<PastEntry> tree(TreePath top, long revision) {
        List<PastEntry> tree = new ArrayList<>();
        PastEntry version = at(top, revision);
        if (version != null) {
            collect(version, tree);
        }
        return tree;
    }

    private void collect(PastEntry version, List<PastEntry> tree) {
        tree.add(version);
        if (version.isDirectory()) {
            children(version).forEach(child -> collect(child, tree));
        }
    }

    @Override
    public void close() {
        reader.close();
    }

    private final class Local implements PastEntry {
        private final TreePath path;
        private final long revision;
        private final NodeRevision source;
        private final @Nullable Md5 stored;
        private @Nullable Node node;

        Local(TreePath path, long revision, NodeRevision source) {
            this.path = path;
            this.revision = revision;
            this.source = source;
            this.stored = source.md5();
        }

        @Override
        public int url() {
            return repository().url().number();
        }

        @Override
        public TreePath path() {
            return path;
        }

        @Override
        public long revision() {
            return revision;
        }

        @Override
        public @Nullable Md5 stored() {
            return stored;
        }

        private Map<String, Bytes> properties() {
            return reader.checked(() -> reader.properties(source));
        }

        @Override
        public boolean isPiped() {
            return properties().containsKey(Attribute.UPDATE_PIPE.name());
        }

        @Override
        public Node node() {
            if (node == null) {
                Map<String, Bytes> all = properties();
                if (TimeCodec.parse(all.getOrDefault(MetadataCodec.TIME, Bytes.EMPTY)
                                .toString())
                        == null) {
                    all.put(
                            MetadataCodec.COMMIT_DATE,
                            internals
                                    .revisionProperties(source.revision())
                                    .getOrDefault(SVNRevisionProperty.DATE, Bytes.EMPTY));
                }
                node = decoder.decode(path, stored, all, this::read);
            }
            return node;
        }

        @Override
        public long size() {
            Representation text = isDirectory() || Md5.OF_NOTHING.equals(stored)
                    ? null
                    : reader.<@Nullable Representation>checked(source::text);
            // For a plain text, the expanded size may be left out.
            return text == null ? 0 : text.expandedSize() == 0 ? text.size() : text.expandedSize();
        }

        @Override
        public void read(OutputStream to) {
            reader.checked(() -> {
                reader.copyText(source, to);
                return to;
            });
        }
    }
}
