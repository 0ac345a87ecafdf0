package fsvs.repository;

import static java.util.Objects.requireNonNull;

import fsvs.config.Option;
import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.content.Hasher;
import fsvs.content.Streams;
import fsvs.internal.base.packed.PathMap;
import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.internal.svn.encoding.NameCodec;
import fsvs.internal.svn.fsfs.LocalComparison;
import fsvs.internal.svn.fsfs.LocalReader;
import fsvs.internal.svn.fsfs.NodeRevision;
import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.internal.svn.fsfs.StoredNodes;
import fsvs.internal.svn.fsfs.writer.RepositoryLocks;
import fsvs.internal.svn.session.DiffCollector;
import fsvs.internal.svn.session.TextReceiver;
import fsvs.posix.Accounts;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.ISVNDirEntryHandler;
import org.tmatesoft.svn.core.SVNDepth;
import org.tmatesoft.svn.core.SVNDirEntry;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNNodeKind;
import org.tmatesoft.svn.core.SVNProperties;
import org.tmatesoft.svn.core.SVNProperty;
import org.tmatesoft.svn.core.SVNPropertyValue;
import org.tmatesoft.svn.core.SVNRevisionProperty;
import org.tmatesoft.svn.core.SVNURL;
import org.tmatesoft.svn.core.io.ISVNReporterBaton;
import org.tmatesoft.svn.core.io.SVNRepository;

/** A connection to one URL. Paths are relative to it. It is not thread-safe. */
public final class Repository implements AutoCloseable {
    /** Up to this many texts are asked for one by one; more come in one stream. */
    private static final int FEW_TEXTS = 2;

    private final UrlSpec url;
    private final Access access;
    private final ServerConnection connection;
    private final SVNRepository session;
    private final NameCodec names;
    private MetadataCodec properties;
    private Supplier<List<Repository>> tagHolders = () -> List.of(this);

    /** What changed since a {@link Baseline}. A path that was replaced is in both; of a deleted tree only the top is named. */
    public record Changes(NavigableMap<TreePath, Node> nodes, Set<TreePath> deleted) {}

    interface Call<T> {
        T run() throws SVNException;
    }

    public Repository(UrlSpec url, Access access) {
        this(url, access, Duration.ofSeconds(Long.parseLong(Option.SERVER_TIMEOUT.byDefault())));
    }

    /** @param silence how long to wait for a silent server, or for a local repository's lock; zero for ever */
    public Repository(UrlSpec url, Access access, Duration silence) {
        this.url = url;
        this.access = access;
        this.names = new NameCodec(access.charset());
        this.properties = new MetadataCodec(access.accounts(), access.monitor());
        this.connection = new ServerConnection(url, access, silence);
        this.session = connection.session();
    }

    public UrlSpec url() {
        return url;
    }

    Access access() {
        return access;
    }

    Monitor monitor() {
        return access.monitor();
    }

    NameCodec names() {
        return names;
    }

    MetadataCodec properties() {
        return properties;
    }

    /** All properties of a node as they are stored; none for null. */
    Map<String, Bytes> propertiesOf(@Nullable Node node) {
        return node == null ? Map.of() : properties.encode(node.entry(), node.stored());
    }

    ServerConnection connection() {
        return connection;
    }

    SVNRepository session() {
        return session;
    }

    /** Resolves owners' names against other databases from now on. */
    public void useAccounts(Accounts accounts) {
        properties = new MetadataCodec(accounts, access.monitor());
    }

    SVNRepository sessionAt(SVNURL location) throws SVNException {
        return connection.sessionAt(location);
    }

    /** Null for a server. */
    @Nullable
    RepositoryLocks locks() {
        return connection.locks();
    }

    /** For a local repository only. */
    StoredNodes storedNodes() {
        return new StoredNodes(
                requireNonNull(connection.folder()),
                url,
                connection::pathFromRoot,
                names,
                revision -> new RevisionQueries(this)
                        .properties(revision)
                        .getOrDefault(SVNRevisionProperty.DATE, Bytes.EMPTY));
    }

    LocalReader localReader(long revision) {
        return new LocalReader(storedNodes(), revision, monitor());
    }

    boolean hasFallenSilent() {
        return connection.hasFallenSilent();
    }

    <T> T call(Call<T> call) {
        return connection.call(call);
    }

    /** The repository's UUID and the path in it, which stay the same when it moves to another server. */
    public String identity() {
        return connection.uuid() + " " + connection.basePath();
    }

    public long head() {
        RepositoryFolder folder = connection.folder();
        return folder == null ? call(session::getLatestRevision) : folder.youngest();
    }

    /** Fails if a local repository holds later revisions than it admits to, which explains why some seem lost. */
    public void requireNoHiddenRevision() {
        RepositoryFolder folder = connection.folder();
        if (folder != null) {
            folder.requireNoHiddenRevision();
        }
    }

    /** What identifies the history of this URL up to a revision that exists. */
    public Landmark landmark(long revision) {
        return new RevisionQueries(this).landmark(revision);
    }

    /** Takes tags from these URLs, the strongest first, and not only from this one. */
    public void useTagsOf(Supplier<List<Repository>> holders) {
        tagHolders = holders;
    }

    /** The number of a revision that exists, and that no purge has folded. */
    public long resolve(Revision revision) {
        return new RevisionQueries(this).resolve(revision, tagHolders);
    }

    /** The revisions that were made by a wrong clock, with their dates; from a server, only those of this URL, which must exist. */
    public NavigableMap<Long, Instant> wrongDates() {
        return new RevisionDates(this, connection.folder()).wrong();
    }

    public boolean exists(TreePath path, long revision) {
        return kind(path, revision) != SVNNodeKind.NONE;
    }

    public boolean isDirectory(TreePath path, long revision) {
        return kind(path, revision) == SVNNodeKind.DIR;
    }

    private SVNNodeKind kind(TreePath path, long revision) {
        if (url.localPath() == null || revision < 0 || revision > head()) {
            return call(() -> session.checkPath(names.encode(path), revision));
        }
        try (StoredNodes nodes = storedNodes()) {
            NodeRevision node = nodes.find(path, revision);
            if (node == null) {
                return SVNNodeKind.NONE;
            }
            return node.isDirectory() ? SVNNodeKind.DIR : SVNNodeKind.FILE;
        }
    }

    /** One node; null if it does not exist. */
    public @Nullable Node node(TreePath path, long revision, Function<TreePath, @Nullable Node> known) {
        NodeCollector nodes = new NodeCollector(this, TreePath.ROOT, revision, known);
        describe(path, revision, (stored, all) -> nodes.add(path, stored, all));
        return nodes.finish().get(path);
    }

    /** All properties of the URL's own directory; none if it does not exist. */
    public Map<String, Bytes> treeProperties(long revision) {
        Map<String, Bytes> all = new TreeMap<>();
        describe(TreePath.ROOT, revision, (stored, found) -> all.putAll(found));
        return all;
    }

    /** The paths in a directory. */
    public List<TreePath> children(TreePath directory, long revision) {
        List<TreePath> paths = new ArrayList<>();
        call(() -> session.getDir(
                names.encode(directory), revision, null, SVNDirEntry.DIRENT_KIND, (ISVNDirEntryHandler) entry ->
                        paths.add(directory.child(names.decode(entry.getName()).bytes()))));
        return paths;
    }

    /** The length of a file's text; 0 if it does not exist. */
    public long size(TreePath path, long revision) {
        return call(() -> Optional.ofNullable(session.info(names.encode(path), revision))
                .map(SVNDirEntry::getSize)
                .orElse(0L));
    }

    /** Passes the text's MD5 (null for a directory) and all properties of a node, if it exists. */
    void describe(TreePath path, long revision, BiConsumer<@Nullable Md5, Map<String, Bytes>> receiver) {
        if (url.localPath() != null && revision >= 0 && revision <= head()) {
            try (LocalReader reader = localReader(revision)) {
                reader.describe(path, receiver);
                return;
            }
        }
        String stored = names.encode(path);
        SVNProperties raw = new SVNProperties();
        SVNNodeKind kind = call(() -> session.checkPath(stored, revision));
        if (kind == SVNNodeKind.NONE) {
            return;
        }
        call(() -> kind == SVNNodeKind.DIR
                ? session.getDir(stored, revision, raw, (ISVNDirEntryHandler) null)
                : session.getFile(stored, revision, raw, null));
        Map<String, Bytes> all = bytesOf(raw);
        Md5 md5 = Md5.parse(all.getOrDefault(SVNProperty.CHECKSUM, Bytes.EMPTY).toString());
        if (md5 == null && kind == SVNNodeKind.FILE) {
            Hasher hasher = Hasher.plain();
            read(path, revision, hasher);
            md5 = hasher.finish().md5();
        }
        receiver.accept(md5, all);
    }

    static Map<String, Bytes> bytesOf(SVNProperties raw) {
        Map<String, Bytes> all = new TreeMap<>();
        for (String name : raw.nameSet()) {
            SVNPropertyValue value = raw.getSVNPropertyValue(name);
            if (value != null) {
                all.put(name, Bytes.of(SVNPropertyValue.getPropertyAsBytes(value)));
            }
        }
        return all;
    }

    /** A path and everything below it; empty if it does not exist. {@code known} saves reading links that the caller has. */
    public NavigableMap<TreePath, Node> list(TreePath top, long revision, Function<TreePath, @Nullable Node> known) {
        NavigableMap<TreePath, Node> found = new PathMap<>(new NodePacking());
        if (!isDirectory(top, revision)) {
            found.compute(top, (key, none) -> node(top, revision, known));
            return found;
        }
        NodeCollector nodes = new NodeCollector(this, top, revision, path -> known.apply(top.resolve(path)));
        monitor().begin("Listing", 0, 0);
        if (url.localPath() == null) {
            listFromServer(top, revision, SVNDepth.INFINITY, nodes);
        } else {
            try (LocalReader reader = localReader(revision)) {
                reader.list(top, nodes::add);
            }
        }
        if (top.isRoot()) {
            return nodes.finish();
        }
        nodes.finish()
                .forEach((path, node) -> found.put(
                        top.resolve(path), new Node(node.entry().at(top.resolve(path)), node.stored(), node.bare())));
        return found;
    }

    void listFromServer(TreePath top, long revision, SVNDepth depth, NodeCollector nodes) {
        DiffCollector editor = new DiffCollector(names, monitor(), true, nodes::add);

        call(() -> {
            SVNRepository below =
                    top.isRoot() ? session : sessionAt(session.getLocation().appendPath(names.encode(top), false));
            try {
                below.status(
                        revision,
                        null,
                        depth,
                        reporter -> {
                            reporter.setPath("", null, revision, depth, true);
                            reporter.finishReport();
                        },
                        editor);
            } finally {
                if (!top.isRoot()) {
                    below.closeSession();
                }
            }
            return editor;
        });
    }

    public Changes changes(Baseline baseline, long revision) {
        NodeCollector nodes = new NodeCollector(this, TreePath.ROOT, revision, baseline::node);
        DiffCollector editor = compare(baseline::describe, revision, nodes::add);
        return new Changes(nodes.finish(), editor.deleted());
    }

    /** The paths that one revision has and an earlier one lacks, or has as another node. */
    public Set<TreePath> addedBetween(long from, long to) {
        Set<TreePath> added = new TreeSet<>();
        compare(report -> report.at(TreePath.ROOT, from), to, item -> {
            if (item.isAdded()) {
                added.add(item.path());
            }
        });
        return added;
    }

    DiffCollector compare(Consumer<Baseline.Report> description, long revision, Consumer<DiffCollector.Item> receiver) {
        DiffCollector editor = new DiffCollector(names, monitor(), false, receiver);
        Map<String, Long> revisions = described(description);
        Long only = revisions.size() == 1 ? revisions.get("") : null;
        if (url.localPath() != null
                && only != null
                && isDirectory(TreePath.ROOT, only)
                && isDirectory(TreePath.ROOT, revision)) {
            try (StoredNodes nodes = storedNodes()) {
                LocalComparison.run(nodes, only, revision, editor);
            }
            return editor;
        }
        return call(() -> {
            session.status(revision, null, SVNDepth.INFINITY, reporting(revisions), editor);
            return editor;
        });
    }

    /** The revisions by stored path; a missing path has a negative one. */
    private Map<String, Long> described(Consumer<Baseline.Report> description) {
        Map<String, Long> revisions = new LinkedHashMap<>();
        description.accept(new Baseline.Report() {
            @Override
            public void at(TreePath path, long revision) {
                revisions.put(names.encode(path), revision);
            }

            @Override
            public void missing(TreePath path) {
                at(path, SVNRepository.INVALID_REVISION);
            }
        });
        return revisions;
    }

    private static ISVNReporterBaton reporting(Map<String, Long> revisions) {
        return reporter -> {
            for (Map.Entry<String, Long> path : revisions.entrySet()) {
                if (path.getValue() < 0) {
                    reporter.deletePath(path.getKey());
                } else {
                    reporter.setPath(path.getKey(), null, path.getValue(), SVNDepth.INFINITY, false);
                }
            }
            reporter.finishReport();
        };
    }

    /** Writes the stored text of a file to a stream, which stays open. */
    public void read(TreePath path, long revision, OutputStream to) {
        call(() -> session.getFile(names.encode(path), revision, null, TextReceiver.shielded(to)));
    }

    /** Writes the stored texts of files, one at a time in any order, and closes each stream when its text is whole. */
    public void fetch(long revision, Collection<TreePath> files, Function<TreePath, OutputStream> destinations) {
        List<TreePath> left = files.stream().sorted().toList();
        if (url.localPath() != null && !left.isEmpty()) {
            try (LocalReader reader = localReader(revision)) {
                left = reader.fetch(left, destinations);
            }
        }
        try {
            fetchThroughSession(revision, left, destinations);
        } catch (RuntimeException e) {
            // The rest of the answer is still on its way, and would be taken for that to the next request.
            if (!hasFallenSilent()) {
                session.closeSession();
            }
            throw e;
        }
    }

    private void fetchThroughSession(
            long revision, List<TreePath> files, Function<TreePath, OutputStream> destinations) {
        Map<String, TreePath> wanted = new LinkedHashMap<>();
        files.forEach(path -> wanted.put(names.encode(path), path));
        if (wanted.size() > FEW_TEXTS && url.localPath() == null) {
            // Claiming to have all of the revision but these files makes the server send exactly them.
            ISVNReporterBaton report = reporting(described(to -> {
                to.at(TreePath.ROOT, revision);
                wanted.values().forEach(to::missing);
            }));
            call(() -> {
                session.update(
                        revision, null, SVNDepth.INFINITY, false, report, new TextReceiver(wanted, destinations));
                return wanted;
            });
        }
        for (TreePath path : wanted.values()) {
            OutputStream to = destinations.apply(path);
            read(path, revision, to);
            Streams.close(to);
        }
    }

    /** Passes the revisions from {@code from} to {@code to} that touch a path, following copies; {@code limit} 0 means all. */
    public void log(TreePath path, long from, long to, long limit, boolean withChanges, Consumer<LogEntry> receiver) {
        new RevisionQueries(this).log(path, from, to, limit, withChanges, receiver);
    }

    /** The revision after {@code checkedAgainst} that a commit with this id made; empty if it never arrived. */
    public OptionalLong findCommit(String commitId, long checkedAgainst) {
        long head = head();
        List<Long> found = new ArrayList<>();
        if (head > checkedAgainst && exists(TreePath.ROOT, head)) {
            log(TreePath.ROOT, head, checkedAgainst + 1, 0, false, entry -> {
                if (entry.commitId().equals(commitId)) {
                    found.add(entry.revision());
                }
            });
        }
        return found.isEmpty() ? OptionalLong.empty() : OptionalLong.of(found.getFirst());
    }

    /**
     * Starts a commit. It fails if a node that it changes has changed since {@code base}.
     *
     * @param id stored with the revision, for {@link #findCommit}
     * @param createBase whether the URL's directory is missing, and with its missing parents is to be created
     */
    public Transaction begin(long base, String message, String id, boolean createBase) {
        return begin(base, message, id, createBase, Map.of());
    }

    /** @param more further properties of the revision; see {@link RawSession#backdate} for its author and date */
    public Transaction begin(long base, String message, String id, boolean createBase, Map<String, Bytes> more) {
        return call(() -> new Transaction(this, base, message, id, createBase, more));
    }

    /** The released form; {@code bulk} makes no difference. */
    public Transaction begin(long base, String message, String id, boolean createBase, boolean bulk) {
        return begin(base, message, id, createBase);
    }

    @Override
    public void close() {
        connection.close();
    }
}
