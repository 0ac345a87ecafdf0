package fsvs.repository;

import static java.util.Objects.requireNonNull;

import fsvs.repository.encoding.NameCodec;
import fsvs.repository.fsfs.LocalReader;
import fsvs.repository.fsfs.RepositoryFolder;
import fsvs.repository.fsfs.writer.RepositoryLocks;
import fsvs.repository.session.Difference;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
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
            List<Difference.Item> items, long revision, Function<TreePath, @Nullable Node> earlier) {
        Nodes nodes = new Nodes(repository, TreePath.ROOT, revision, earlier);
        items.forEach(nodes::add);
        return nodes.finish();
    }

    /** Passes what was added or altered between two revisions; the result has the rest. */
    public Difference compare(long from, long to, Consumer<Difference.Item> receiver) {
        return repository.compare(report -> report.at(TreePath.ROOT, from), to, receiver);
    }

    /** Null for a server. */
    public @Nullable RepositoryFolder folder() {
        RepositoryLocks locks = repository.locks();
        return locks == null ? null : locks.folder();
    }

    public Map<String, Bytes> revisionProperties(long revision) {
        return new Revisions(repository).properties(revision);
    }

    public static Map<String, Bytes> bytesOf(SVNProperties properties) {
        return Repository.bytesOf(properties);
    }

    /** The node that has these properties; {@code stored} is null for a directory. */
    public Node decode(TreePath path, long revision, @Nullable Md5 stored, Map<String, Bytes> properties) {
        Nodes nodes = new Nodes(repository, TreePath.ROOT, revision, none -> null);
        nodes.add(path, stored, properties);
        return requireNonNull(nodes.finish().get(path));
    }

    /** From a server, in one request, a directory and its own entries, by their paths below it. */
    public NavigableMap<TreePath, Node> listShallow(TreePath directory, long revision) {
        Nodes nodes = new Nodes(repository, directory, revision, none -> null);
        repository.listFromServer(directory, revision, SVNDepth.IMMEDIATES, nodes);
        return nodes.finish();
    }
}
