package fsvs.repository;

import fsvs.internal.svn.session.SvnSession;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNDepth;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNProperties;
import org.tmatesoft.svn.core.io.SVNRepository;

/**
 * Lower-level requests to a {@link Repository}.
 *
 * @deprecated It is kept only for older callers.
 */
@Deprecated
public record Internals(Repository repository) {
    /** A use of SVNKit. */
    public interface Request<T> {
        T send(SVNRepository session) throws SVNException;
    }

    /** Runs a request under the connection's limits, and turns its errors into failures. */
    public <T> T call(Request<T> request) {
        return repository.connection().call(request::send);
    }

    public Monitor monitor() {
        return repository.connection().monitor();
    }

    /** Passes the text's MD5 (null for a directory) and all properties of a node, if it exists. */
    public void describe(TreePath path, long revision, BiConsumer<@Nullable Md5, Map<String, Bytes>> receiver) {
        repository.withReader(reader -> Optional.ofNullable(reader.find(path, revision))
                .ifPresent(node -> receiver.accept(node.md5(), node.properties())));
    }

    /** The URL's stored path from the root of its repository. */
    public String basePath() {
        return repository.backend().basePath();
    }

    /** The revision that was the newest here when another URL's repository made one. */
    public long contemporaryOf(Repository other, long revision) {
        return new RevisionQueries(repository).contemporaryOf(other, revision);
    }

    public Map<String, Bytes> revisionProperties(long revision) {
        return repository.backend().revisionProperties(revision);
    }

    public static Map<String, Bytes> bytesOf(SVNProperties properties) {
        return SvnSession.bytesOf(properties);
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
        return new NodeCollector(repository.connection(), 0, none -> null)::decode;
    }

    /** From a server, in one request, a directory and its own entries, by their paths below it. */
    public NavigableMap<TreePath, Node> listShallow(TreePath directory, long revision) {
        NavigableMap<TreePath, Node> found = new TreeMap<>();
        NodeCollector nodes = new NodeCollector(repository.connection(), revision, none -> null);
        repository.withReader(reader -> reader.list(directory, revision, SVNDepth.IMMEDIATES, nodes::add));
        nodes.finish()
                .forEach((path, node) -> found.put(
                        directory.relativize(path),
                        new Node(node.entry().at(directory.relativize(path)), node.stored(), node.bare())));
        return found;
    }
}
