package fsvs.internal.svn.fsfs;

import fsvs.content.Streams;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.internal.delta.SVNDeltaReader;

/**
 * Reads the nodes of a local repository, and checks each text against its MD5. SVNKit opens a revision's file and parses
 * its index anew for every item, which takes three milliseconds an entry.
 */
public final class NodeReader implements AutoCloseable {
    private final RepositoryFolder folder;
    private final RevisionFiles files;
    private final RecentTextCache recent;
    private final SVNDeltaReader decoder = new SVNDeltaReader();
    private final MessageDigest digest = Md5.newDigest();

    public NodeReader(RepositoryFolder folder) {
        this(folder, 0);
    }

    /** @param remembered how many bytes of recent texts to keep, which pays when many versions of them are read */
    public NodeReader(RepositoryFolder folder, int remembered) {
        this.recent = new RecentTextCache(remembered);
        this.folder = folder;
        this.files = new RevisionFiles(folder);
    }

    /** Runs some reading, and turns the signs of damage into a message. Every other method is called through this. */
    public <T extends @Nullable Object> T checked(Supplier<T> reading) {
        try {
            return reading.get();
        } catch (IllegalArgumentException | IndexOutOfBoundsException | ArithmeticException e) {
            throw damaged(e);
        }
    }

    /** As {@link #checked}, for reading without a result. */
    public void check(Runnable reading) {
        checked(() -> {
            reading.run();
            return this;
        });
    }

    public Failure damaged(RuntimeException sign) {
        return new Failure(
                "The repository \"" + folder.root() + "\" is damaged. Check it with \"svnadmin verify\".", sign);
    }

    public NodeRevision root(long revision) {
        return new NodeRevision(files.item(revision, files.rootAddress(revision)));
    }

    /** The node at a path from the repository's root; null if there is none. */
    public @Nullable NodeRevision find(String path, long revision) {
        NodeRevision node = root(revision);
        for (String name : path.split("/", -1)) {
            if (!name.isEmpty()) {
                Bytes entry = entries(node).get(name);
                if (entry == null) {
                    return null;
                }
                node = read(entry.toString());
            }
        }
        return node;
    }

    public List<ChangedPath> changedPaths(long revision) {
        List<ChangedPath> changes = new ArrayList<>();
        RevisionFiles.Cursor in = files.item(revision, files.changesAddress(revision));
        for (String line = in.line(); !line.isEmpty(); line = in.line()) {
            changes.add(ChangedPath.parse(line, in.line()));
        }
        return changes;
    }

    /** The version that a directory entry or an id names. */
    public NodeRevision read(String id) {
        long address = Long.parseLong(id, id.lastIndexOf('/') + 1, id.length(), 10);
        NodeRevision node = new NodeRevision(files.item(NodeRevision.revisionOf(id), address));
        if (!id.endsWith(node.id())) {
            throw new IllegalArgumentException("no node " + id);
        }
        return node;
    }

    /** The entries of a directory by their stored names, each as {@code KIND ID}; none for a file. */
    public Map<String, Bytes> entries(NodeRevision node) {
        return pairs(node.isDirectory() ? node.text() : null);
    }

    public Map<String, Bytes> properties(NodeRevision node) {
        return pairs(node.properties());
    }

    private Map<String, Bytes> pairs(@Nullable Representation stored) {
        if (stored == null) {
            return new LinkedHashMap<>();
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(Math.clamp(stored.expandedSize(), 0, 1 << 20));
        copy(stored, bytes);
        return HashFormat.parse(bytes.toByteArray());
    }

    /** Writes a file's text to a stream, which stays open. */
    public void copyText(NodeRevision file, OutputStream to) {
        Representation text = file.text();
        if (text != null) {
            copy(text, to);
        }
    }

    private void copy(Representation stored, OutputStream to) {
        digest.reset();
        byte[] known = recent.get(stored);
        if (known != null) {
            digest.update(known);
            stored.check(digest);
            Streams.write(to, known);
            return;
        }
        DeltaWindowReader windows = windows(stored);
        for (byte[] window = windows.next(); window != null; window = windows.next()) {
            digest.update(window);
            Streams.write(to, window);
        }
        stored.check(digest);
    }

    public DeltaWindowReader windows(Representation stored) {
        return new DeltaWindowReader(files, decoder, recent, stored);
    }

    @Override
    public void close() {
        files.close();
    }
}
