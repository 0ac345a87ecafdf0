package fsvs.internal.svn.log;

import fsvs.internal.svn.fsfs.ChangedPath;
import fsvs.repository.Internals;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.ISVNDirEntryHandler;
import org.tmatesoft.svn.core.SVNDirEntry;
import org.tmatesoft.svn.core.SVNLogEntry;
import org.tmatesoft.svn.core.SVNLogEntryPath;
import org.tmatesoft.svn.core.SVNNodeKind;

/** Asks a server. */
final class ServerUrlHistory implements UrlHistory {
    private static final int FIRST_BATCH = 16;
    private static final int LARGEST_BATCH = 1024;

    private final Internals internals;
    private final Repository repository;
    private final UrlPosition layout;

    /** The lengths of the files in the directories that were last asked for, by revision and path. */
    private final LinkedHashMap<String, Map<String, Long>> sizes = new LinkedHashMap<>(16, 0.75f, true);

    ServerUrlHistory(Internals internals) {
        this.internals = internals;
        this.repository = internals.repository();
        this.layout = UrlPosition.of(internals);
    }

    @Override
    public Repository repository() {
        return repository;
    }

    @Override
    public Iterator<PastRevision> log(TreePath path, long newest) {
        return new Batches(path, newest);
    }

    /** A session takes no other request while a log arrives, so the log comes in batches that grow. */
    private final class Batches implements Iterator<PastRevision> {
        private final Deque<PastRevision> waiting = new ArrayDeque<>();
        private int size = FIRST_BATCH;
        private boolean ended;

        /** Where the next request starts. It can name only a path below the URL, so it may bring known revisions again. */
        private TreePath start;

        private long startRevision;
        private long lastTaken = Long.MAX_VALUE;

        /** The stored path before the last revision that was taken. */
        private String stored;

        Batches(TreePath path, long newest) {
            this.start = path;
            this.startRevision = newest;
            this.stored = layout.stored(path);
        }

        @Override
        public boolean hasNext() {
            while (waiting.isEmpty() && !ended) {
                long limit = layout.below(stored) == null ? 0 : size;
                List<SVNLogEntry> batch = new ArrayList<>();
                internals.call(session -> session.log(
                        new String[] {layout.names().encode(start)},
                        startRevision,
                        0,
                        true,
                        false,
                        limit,
                        false,
                        null,
                        batch::add));
                ended = limit == 0 || batch.size() < limit;
                batch.stream().filter(entry -> entry.getRevision() < lastTaken).forEach(this::take);
                size = Math.min(2 * size, LARGEST_BATCH);
            }
            return !waiting.isEmpty();
        }

        private void take(SVNLogEntry entry) {
            List<ChangedPath> changes = entry.getChangedPaths().values().stream()
                    .map(ServerUrlHistory::changeOf)
                    .toList();
            Map<String, Bytes> properties = Internals.bytesOf(entry.getRevisionProperties());
            TreePath path = layout.below(stored);
            lastTaken = entry.getRevision();
            waiting.add(new PastRevision(lastTaken, path, () -> properties, () -> layout.touches(changes)));
            if (path != null) {
                start = path;
                startRevision = lastTaken;
            }
            changes.stream()
                    .filter(change -> change.action() != 'M' && UrlPosition.contains(change.path(), stored))
                    .max(Comparator.comparingInt(change -> change.path().length()))
                    .ifPresent(added -> {
                        ChangedPath.Source source = added.source();
                        ended |= source == null;
                        stored = source == null ? stored : UrlPosition.before(stored, added.path(), source.path());
                    });
        }

        @Override
        public PastRevision next() {
            if (!hasNext()) {
                throw new NoSuchElementException();
            }
            return waiting.removeFirst();
        }
    }

    private static ChangedPath changeOf(SVNLogEntryPath change) {
        return new ChangedPath(
                change.getPath(),
                change.getType(),
                SVNNodeKind.DIR.equals(change.getKind()),
                change.getCopyPath() == null
                        ? null
                        : new ChangedPath.Source(change.getCopyPath(), change.getCopyRevision()),
                "");
    }

    @Override
    public @Nullable PastEntry at(TreePath path, long revision) {
        Node node = repository.node(path, revision, none -> null);
        return node == null ? null : new Served(node, revision);
    }

    @Override
    public List<PastEntry> children(PastEntry directory) {
        List<PastEntry> children = new ArrayList<>();
        internals.listShallow(directory.path(), directory.revision()).forEach((name, node) -> {
            if (!name.isRoot()) {
                Entry entry = node.entry().at(directory.path().resolve(name));
                children.add(new Served(new Node(entry, node.stored(), node.bare()), directory.revision()));
            }
        });
        return children;
    }

    @Override
    public List<PastEntry> tree(TreePath top, long revision) {
        return repository.list(top, revision, none -> null).values().stream()
                .<PastEntry>map(node -> new Served(node, revision))
                .toList();
    }

    @Override
    public long size(TreePath path, long revision) {
        return sizesIn(path.parent(), revision).getOrDefault(layout.names().encode(TreePath.of(path.name())), 0L);
    }

    private Map<String, Long> sizesIn(TreePath directory, long revision) {
        Map<String, Long> known = sizes.computeIfAbsent(revision + "/" + directory, key -> {
            Map<String, Long> found = new HashMap<>();
            internals.call(session -> session.getDir(
                    layout.names().encode(directory),
                    revision,
                    null,
                    SVNDirEntry.DIRENT_KIND | SVNDirEntry.DIRENT_SIZE,
                    (ISVNDirEntryHandler) entry -> found.put(entry.getName(), entry.getSize())));
            return found;
        });
        if (sizes.size() > FIRST_BATCH) {
            sizes.pollFirstEntry();
        }
        return known;
    }

    @Override
    public void close() {}

    private final class Served implements PastEntry {
        private final Node node;
        private final long revision;

        Served(Node node, long revision) {
            this.node = node;
            this.revision = revision;
        }

        @Override
        public int url() {
            return repository.url().number();
        }

        @Override
        public TreePath path() {
            return node.entry().path();
        }

        @Override
        public long revision() {
            return revision;
        }

        @Override
        public @Nullable Md5 stored() {
            return node.stored();
        }

        @Override
        public Node node() {
            return node;
        }

        @Override
        public long size() {
            return isDirectory() ? 0 : ServerUrlHistory.this.size(path(), revision);
        }

        @Override
        public void read(OutputStream to) {
            repository.read(path(), revision, to);
        }
    }
}
