package fsvs.repository;

import fsvs.config.Option;
import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.internal.svn.backend.RepositoryInternals;
import fsvs.internal.svn.backend.StoredNode;
import fsvs.posix.Accounts;
import fsvs.tree.Bytes;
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
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.ISVNDirEntryHandler;
import org.tmatesoft.svn.core.SVNDepth;
import org.tmatesoft.svn.core.SVNDirEntry;
import org.tmatesoft.svn.core.SVNNodeKind;
import org.tmatesoft.svn.core.io.SVNRepository;

/** A connection to one URL. Paths are relative to it. It is not thread-safe. */
public final class Repository extends RepositoryInternals<Node> implements AutoCloseable {
    private final RepositoryConnection connection;
    private Supplier<List<Repository>> tagHolders = () -> List.of(this);

    /** What changed since a {@link Baseline}. A path that was replaced is in both; of a deleted tree only the top is named. */
    public record Changes(NavigableMap<TreePath, Node> nodes, Set<TreePath> deleted) {}

    public Repository(UrlSpec url, Access access) {
        this(url, access, Duration.ofSeconds(Long.parseLong(Option.SERVER_TIMEOUT.byDefault())));
    }

    /** @param silence how long to wait for a silent server, or for a local repository's lock; zero for ever */
    public Repository(UrlSpec url, Access access, Duration silence) {
        this(new RepositoryConnection(url, access, silence));
    }

    private Repository(RepositoryConnection connection) {
        super(connection);
        this.connection = connection;
    }

    public UrlSpec url() {
        return connection.url();
    }

    RepositoryConnection connection() {
        return connection;
    }

    private String stored(TreePath path) {
        return connection.names().encode(path);
    }

    /** Resolves owners' names against other databases from now on. */
    public void useAccounts(Accounts accounts) {
        connection.useAccounts(accounts);
    }

    /** The repository's UUID and the path in it, which stay the same when it moves to another server. */
    public String identity() {
        return backend().uuid() + " " + backend().basePath();
    }

    public long head() {
        return backend().head();
    }

    /** Fails if a local repository holds later revisions than it admits to, which explains why some seem lost. */
    public void requireNoHiddenRevision() {
        Optional.ofNullable(backend().locks()).ifPresent(locks -> locks.folder().requireNoHiddenRevision());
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

    /** The revision that was the newest here when another URL's repository made one. */
    public long contemporaryOf(Repository other, long revision) {
        return new RevisionQueries(this).contemporaryOf(other, revision);
    }

    /** The revisions that were made by a wrong clock, with their dates; from a server, only those of this URL, which must exist. */
    public NavigableMap<Long, Instant> wrongDates() {
        return new RevisionDates(this).wrong();
    }

    public boolean exists(TreePath path, long revision) {
        return ask(reader -> reader.kind(path, revision)) != SVNNodeKind.NONE;
    }

    public boolean isDirectory(TreePath path, long revision) {
        return ask(reader -> reader.kind(path, revision)) == SVNNodeKind.DIR;
    }

    /** One node; null if it does not exist. */
    public @Nullable Node node(TreePath path, long revision, Function<TreePath, @Nullable Node> known) {
        return ask(reader -> Optional.ofNullable(reader.find(path, revision)).map(decoder(revision, known)::decode))
                .orElse(null);
    }

    /** All properties of the URL's own directory; none if it does not exist. */
    public Map<String, Bytes> treeProperties(long revision) {
        return ask(reader -> {
            StoredNode root = reader.find(TreePath.ROOT, revision);
            return new TreeMap<>(root == null ? Map.of() : root.properties());
        });
    }

    /** The paths in a directory. */
    public List<TreePath> children(TreePath directory, long revision) {
        List<TreePath> paths = new ArrayList<>();
        ISVNDirEntryHandler handler = entry -> paths.add(
                directory.child(connection.names().decode(entry.getName()).bytes()));
        connection.call(session -> session.getDir(stored(directory), revision, null, SVNDirEntry.DIRENT_KIND, handler));
        return paths;
    }

    /** The length of a file's text; 0 if it does not exist. */
    public long size(TreePath path, long revision) {
        return connection.call(session -> Optional.ofNullable(session.info(stored(path), revision))
                .map(SVNDirEntry::getSize)
                .orElse(0L));
    }

    /** A path and everything below it; empty if it does not exist. {@code known} saves reading links that the caller has. */
    public NavigableMap<TreePath, Node> list(TreePath top, long revision, Function<TreePath, @Nullable Node> known) {
        NodeDecoder<Node> nodes = decoder(revision, known);
        withReader(reader -> {
            if (reader.kind(top, revision) == SVNNodeKind.DIR) {
                connection.monitor().begin("Listing", 0, 0);
                reader.list(top, revision, SVNDepth.INFINITY, nodes::add);
            } else {
                Optional.ofNullable(reader.find(top, revision)).ifPresent(nodes::add);
            }
        });
        return nodes.finish();
    }

    public Changes changes(Baseline baseline, long revision) {
        Map<String, Long> report = new LinkedHashMap<>();
        baseline.describe(new Baseline.Report() {
            @Override
            public void at(TreePath path, long pathRevision) {
                report.put(stored(path), pathRevision);
            }

            @Override
            public void missing(TreePath path) {
                at(path, SVNRepository.INVALID_REVISION);
            }
        });
        NodeDecoder<Node> nodes = decoder(revision, baseline::node);
        Set<TreePath> deleted = compare(report, revision, nodes::add);
        return new Changes(nodes.finish(), deleted);
    }

    /** The paths that one revision has and an earlier one lacks, or has as another node. */
    public Set<TreePath> addedBetween(long from, long to) {
        Set<TreePath> added = new TreeSet<>();
        compare(Map.of("", from), to, item -> {
            if (item.isAdded()) {
                added.add(item.path());
            }
        });
        return added;
    }

    /** Writes the stored text of a file to a stream, which stays open. */
    public void read(TreePath path, long revision, OutputStream to) {
        withReader(reader -> reader.read(path, revision, to));
    }

    /** Writes the stored texts of files, one at a time in any order, and closes each stream when its text is whole. */
    public void fetch(long revision, Collection<TreePath> files, Function<TreePath, OutputStream> destinations) {
        withReader(reader -> reader.fetch(files.stream().sorted().toList(), revision, destinations));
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
        return connection.call(session -> new Transaction(connection, session, base, message, id, createBase, more));
    }

    /** @deprecated {@code bulk} makes no difference. */
    @Deprecated
    public Transaction begin(long base, String message, String id, boolean createBase, boolean bulk) {
        return begin(base, message, id, createBase);
    }

    @Override
    public void close() {
        connection.close();
    }
}
