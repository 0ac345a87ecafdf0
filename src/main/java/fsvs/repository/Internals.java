package fsvs.repository;

import fsvs.internal.svn.encoding.NameCodec;
import fsvs.internal.svn.fsfs.LocalReader;
import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.internal.svn.session.DiffCollector;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNDepth;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNProperties;
import org.tmatesoft.svn.core.io.SVNRepository;

/** What the packages below {@code fsvs.repository} need of a {@link Repository} beyond its released methods. */
public record Internals(Repository repository) {
    /** A use of SVNKit. */
    public interface Request<T> {
        T send(SVNRepository session) throws SVNException;
    }

    /** Runs a request under the connection's limits, and turns its errors into failures. */
    public <T> T call(Request<T> request) {
        return repository.call(() -> request.send(repository.session()));
    }

    public NameCodec names() {
        return repository.names();
    }

    public Monitor monitor() {
        return repository.monitor();
    }

    /** For a local repository only. The caller closes it. */
    public LocalReader localReader(long revision) {
        return repository.localReader(revision);
    }

    /** Passes the text's MD5 (null for a directory) and all properties of a node, if it exists. */
    public void describe(TreePath path, long revision, BiConsumer<@Nullable Md5, Map<String, Bytes>> receiver) {
        repository.describe(path, revision, receiver);
    }

    /** The nodes that some differences make of their earlier versions. */
    public Map<TreePath, Node> apply(
            List<DiffCollector.Item> items, long revision, Function<TreePath, @Nullable Node> earlier) {
        NodeCollector nodes = new NodeCollector(repository, TreePath.ROOT, revision, earlier);
        items.forEach(nodes::add);
        return nodes.finish();
    }

    /** Passes what was added or altered between two revisions; the result has the rest. */
    public DiffCollector compare(long from, long to, Consumer<DiffCollector.Item> receiver) {
        return repository.compare(report -> report.at(TreePath.ROOT, from), to, receiver);
    }

    /** Null for a server. */
    public @Nullable RepositoryFolder folder() {
        return repository.connection().folder();
    }

    /** The URL's stored path from the root of its repository. */
    public String basePath() {
        return repository.connection().basePath();
    }

    /** The revision that was the newest here when another URL's repository made one. */
    public long contemporaryOf(Repository other, long revision) {
        return new RevisionQueries(repository).contemporaryOf(other, revision);
    }

    public Map<String, Bytes> revisionProperties(long revision) {
        return new RevisionQueries(repository).properties(revision);
    }

    public static Map<String, Bytes> bytesOf(SVNProperties properties) {
        return Repository.bytesOf(properties);
    }

    /** Makes the nodes of one reader. */
    public interface Decoder {
        /**
         * @param stored null for a directory
         * @param text is asked for only if it is that of a link or device
         */
        Node decode(TreePath path, @Nullable Md5 stored, Map<String, Bytes> properties, Consumer<OutputStream> text);
    }

    public Decoder decoder() {
        return new NodeCollector(repository, TreePath.ROOT, 0, none -> null)::alone;
    }

    /** From a server, in one request, a directory and its own entries, by their paths below it. */
    public NavigableMap<TreePath, Node> listShallow(TreePath directory, long revision) {
        NodeCollector nodes = new NodeCollector(repository, directory, revision, none -> null);
        repository.listFromServer(directory, revision, SVNDepth.IMMEDIATES, nodes);
        return nodes.finish();
    }
}
