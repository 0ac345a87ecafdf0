package fsvs.internal.svn.log;

import fsvs.internal.svn.fsfs.ChangedPath;
import fsvs.internal.svn.fsfs.NodeReader;
import fsvs.internal.svn.fsfs.NodeRevision;
import fsvs.tree.Bytes;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The revisions that changed a path of a local repository, newest first, each with the name that the path had then.
 *
 * <p>Each version of a node names the one before, so no other revision is read. That chain passes over the copy of a
 * directory above the node, which makes no version of it. So it is followed only back to the youngest copy on the path,
 * and taken up again at that copy's source.
 */
public final class LocalPathLog implements Iterator<PastRevision> {
    private final NodeReader reader;
    private final UrlPosition position;
    private final LongFunction<Map<String, Bytes>> revisionProperties;
    private String path = "";

    /** The youngest copy of the path or of a directory above it; of revision 0 if there is none. */
    private ChangedPath.Source copy = new ChangedPath.Source("/", 0);

    /** The id of the next version; null at the end. */
    private @Nullable String next;

    public LocalPathLog(
            NodeReader reader,
            UrlPosition position,
            LongFunction<Map<String, Bytes>> revisionProperties,
            LogRequest request) {
        this.reader = reader;
        this.position = position;
        this.revisionProperties = revisionProperties;
        begin(position.stored(request.path()), request.newest());
    }

    private void begin(String stored, long revision) {
        path = stored;
        copy = new ChangedPath.Source("/", 0);
        NodeRevision node = reader.root(revision);
        for (String name : stored.split("/", -1)) {
            if (!name.isEmpty()) {
                Bytes entry = reader.entries(node).get(name);
                if (entry == null) {
                    throw new IllegalArgumentException("no " + stored + " in " + revision);
                }
                node = reader.read(entry.toString());
                ChangedPath.Source root = ChangedPath.Source.parse(node.copyRoot());
                copy = root.revision() >= copy.revision() ? root : copy;
            }
        }
        next = node.id();
    }

    @Override
    public boolean hasNext() {
        return next != null;
    }

    @Override
    public PastRevision next() {
        ChangedPath.Source step = reader.checked(this::step);
        long revision = step.revision();
        Supplier<List<LoggedPath>> changed = () -> position.logged(reader.checked(() -> reader.changedPaths(revision)));
        return new PastRevision(
                revision, position.below(step.path()), () -> revisionProperties.apply(revision), changed);
    }

    private ChangedPath.Source step() {
        if (next == null) {
            throw new NoSuchElementException();
        }
        NodeRevision node = reader.read(next);
        ChangedPath.Source step = new ChangedPath.Source(path, Math.max(node.revision(), copy.revision()));
        if (node.revision() >= copy.revision() && !node.hasPredecessor()) {
            next = null;
        } else if (node.revision() > copy.revision()) {
            next = node.predecessor();
            if (NodeRevision.revisionOf(next) >= node.revision()) {
                throw new IllegalArgumentException("a version follows a later one");
            }
        } else {
            NodeRevision copied = reader.find(copy.path(), copy.revision());
            ChangedPath.Source source = copied == null ? null : copied.copiedFrom();
            if (source == null || source.revision() >= copy.revision()) {
                throw new IllegalArgumentException("a copy has no source");
            }
            begin(UrlPosition.before(path, copy.path(), source.path()), source.revision());
        }
        return step;
    }
}
