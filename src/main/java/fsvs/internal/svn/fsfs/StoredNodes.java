package fsvs.internal.svn.fsfs;

import fsvs.config.UrlSpec;
import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.internal.svn.encoding.NameCodec;
import fsvs.internal.svn.encoding.TimeCodec;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The nodes below the URL of a local repository. */
public final class StoredNodes implements AutoCloseable {
    private final UrlSpec url;
    private final UnaryOperator<String> fromTop;
    private final NameCodec names;
    private final LongFunction<Bytes> dateOf;
    private final NodeReader reader;
    private final Map<Long, Bytes> dates = new HashMap<>();

    /**
     * @param fromTop turns a stored path below the URL into one from the repository's root
     * @param dateOf gives the date of a revision
     */
    public StoredNodes(
            RepositoryFolder folder,
            UrlSpec url,
            UnaryOperator<String> fromTop,
            NameCodec names,
            LongFunction<Bytes> dateOf) {
        this.url = url;
        this.fromTop = fromTop;
        this.names = names;
        this.dateOf = dateOf;
        this.reader = new NodeReader(folder);
    }

    NameCodec names() {
        return names;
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
    public NodeRevision find(TreePath path, long revision) {
        String stored = fromTop.apply(names.encode(path));
        return reader.<@Nullable NodeRevision>checked(() -> reader.find(stored, revision));
    }

    /**
     * The stored paths from the repository's root that a revision changed, each with A, D, M or R. SVNKit takes a list
     * with a line of over 4 KiB for damaged.
     */
    public Map<String, Character> changes(long revision) {
        return reader.checked(() -> reader.changes(revision));
    }

    NodeRevision require(TreePath path, long revision) {
        NodeRevision node = find(path, revision);
        if (node == null) {
            throw new Failure(path.under(url.shown()) + " does not exist in revision " + revision + ".");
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
        String time = properties.getOrDefault(MetadataCodec.TIME, Bytes.EMPTY).toString();
        if (TimeCodec.parse(time) == null) {
            properties.put(MetadataCodec.COMMIT_DATE, dates.computeIfAbsent(node.revision(), dateOf::apply));
        }
        return properties;
    }

    @Override
    public void close() {
        reader.close();
    }
}
