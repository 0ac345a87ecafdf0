package fsvs.repository;

import fsvs.repository.fsfs.NodeReader;
import fsvs.repository.fsfs.NodeRevision;
import fsvs.repository.fsfs.RepositoryFolder;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNRevisionProperty;

/** The nodes below the URL of a local repository. */
final class StoredNodes implements AutoCloseable {
    private final Repository repository;
    private final NodeReader reader;
    private final Map<Long, Bytes> dates = new HashMap<>();

    StoredNodes(Repository repository, RepositoryFolder folder) {
        this.repository = repository;
        this.reader = new NodeReader(folder);
    }

    /** Runs some reading, and turns the signs of damage into a message. */
    void checked(Runnable reading) {
        reader.checked(() -> {
            reading.run();
            return this;
        });
    }

    /** Null if the revision does not have the path. */
    @Nullable
    NodeRevision find(TreePath path, long revision) {
        String stored = repository.call(
                () -> repository.session().getRepositoryPath(repository.names().encode(path)));
        return reader.<@Nullable NodeRevision>checked(() -> reader.find(stored, revision));
    }

    NodeRevision require(TreePath path, long revision) {
        NodeRevision node = find(path, revision);
        if (node == null) {
            throw new Failure(path.under(repository.url().shown()) + " does not exist in revision " + revision + ".");
        }
        return node;
    }

    NodeRevision read(String id) {
        return reader.read(id);
    }

    Map<String, Bytes> entries(NodeRevision node) {
        return reader.entries(node);
    }

    void copyText(NodeRevision file, OutputStream to) {
        reader.copyText(file, to);
    }

    /** A node's properties. Where they lack a valid time, the date of its revision is among them. */
    Map<String, Bytes> properties(NodeRevision node) {
        Map<String, Bytes> properties = reader.properties(node);
        String time = properties.getOrDefault(PropertyCodec.TIME, Bytes.EMPTY).toString();
        if (TimeText.parse(time) == null) {
            properties.put(PropertyCodec.COMMIT_DATE, dates.computeIfAbsent(node.revision(), this::date));
        }
        return properties;
    }

    private Bytes date(long revision) {
        return new Revisions(repository).properties(revision).getOrDefault(SVNRevisionProperty.DATE, Bytes.EMPTY);
    }

    @Override
    public void close() {
        reader.close();
    }
}
