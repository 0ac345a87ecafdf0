package fsvs.repository;

import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.content.Streams;
import fsvs.repository.StoredTexts.Stored;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNRevisionProperty;
import org.tmatesoft.svn.core.internal.delta.SVNDeltaReader;
import org.tmatesoft.svn.core.internal.io.fs.FSFS;
import org.tmatesoft.svn.core.internal.io.fs.FSID;
import org.tmatesoft.svn.core.io.diff.SVNDeltaProcessor;
import org.tmatesoft.svn.core.io.diff.SVNDiffWindow;

/**
 * Lists and reads whole trees of a local repository. SVNKit opens a revision's file and parses its index anew for every
 * item, which takes three milliseconds an entry. 
 */
final class LocalReader implements AutoCloseable {
    private final Repository repository;
    private final long revision;
    private final String directory;
    private final RevisionFiles files;
    private final StoredTexts texts;
    private final Map<Long, Bytes> dates = new HashMap<>();

    private record NodeRevision(
            long revision,
            boolean directory,
            @Nullable Stored text,
            @Nullable Stored properties) {}

    /** Takes each node: its path below the top, the MD5 of its text or null for a directory, and its properties. */
    interface Visitor {
        void node(TreePath path, @Nullable Md5 text, Map<String, Bytes> properties);
    }

    LocalReader(Repository repository, long revision) {
        this.repository = repository;
        this.revision = revision;
        this.directory = repository.call(
                () -> repository.session().getRepositoryRoot(true).getPath());
        this.files = new RevisionFiles(directory + "/db");
 this.texts = new StoredTexts(repository, files);
    }

    /** Visits a directory and all below it. */
    void list(TreePath top, Visitor visitor) {
        checked(() -> visit(TreePath.ROOT, find(top), visitor));
    }

    /** Writes the texts of the files that it can, in path order, and returns the others. */
    List<TreePath> fetch(Collection<TreePath> paths, Function<TreePath, OutputStream> destinations) {
        List<TreePath> left = new ArrayList<>();
        Deque<Map.Entry<TreePath, Map<String, Bytes>>> open = new ArrayDeque<>();
        checked(() -> {
            open.push(Map.entry(TreePath.ROOT, texts.pairs(find(TreePath.ROOT).text())));
            for (TreePath path : paths) {
                NodeRevision file = descend(open, path);
                Stored text = file == null ? null : file.text();
                if (file == null || file.directory() || (text != null && !texts.isStreamable(text))) {
                    left.add(path);
                } else {
                    OutputStream to = destinations.apply(path);
                    if (text != null) {
                        texts.copy(text, to);
                    }
                    Streams.close(to);
                }
            }
        });
        return left;
    }

    /** The node at a path, by way of the open directories, which it brings up to date; null if there is none. */
    private @Nullable NodeRevision descend(Deque<Map.Entry<TreePath, Map<String, Bytes>>> open, TreePath path) {
        while (!open.getFirst().getKey().contains(path.parent())) {
            open.pop();
        }
        if (!open.getFirst().getKey().equals(path.parent())) {
            NodeRevision parent = descend(open, path.parent());
            open.push(Map.entry(path.parent(), parent != null && parent.directory() ? texts.pairs(parent.text()) : Map.of()));
        }
        Bytes entry = open.getFirst().getValue().get(repository.names().encode(TreePath.of(path.name())));
        return entry == null ? null : node(entry.toString());
    }

    private void checked(Runnable reading) {
        try {
            reading.run();
        } catch (IllegalArgumentException | IndexOutOfBoundsException | ArithmeticException e) {
            throw new Failure("The repository \"" + directory + "\" is damaged. Check it with \"svnadmin verify\".", e);
        }
    }

    private NodeRevision find(TreePath path) {
        FSID id = repository.call(() -> {
            FSFS store = new FSFS(new File(directory));
            store.open();
            return store.createRevisionRoot(revision)
                    .getRevisionNode(repository
                            .session()
                            .getRepositoryPath(repository.names().encode(path)))
                    .getId();
        });
        return node(id.toString());
    }

    /** The node whose id, which ends in {@code .rREVISION/ADDRESS}, ends the text. */
    private NodeRevision node(String id) {
        int slash = id.lastIndexOf('/');
        long created = Long.parseLong(id, id.lastIndexOf(".r") + 2, slash, 10);
        RevisionFiles.Cursor in = files.item(created, Long.parseLong(id, slash + 1, id.length(), 10));
        boolean isDirectory = false;
        Stored text = null;
        Stored properties = null;
        String line = in.line();
        if (!line.startsWith("id: ") || !id.endsWith(line.substring("id: ".length()))) {
            throw new IllegalArgumentException("no node " + id);
        }
        for (; !line.isEmpty(); line = in.line()) {
            isDirectory |= line.equals("type: dir");
            text = line.startsWith("text: ") ? Stored.parse(line, "text: ".length()) : text;
            properties = line.startsWith("props: ") ? Stored.parse(line, "props: ".length()) : properties;
        }
        return new NodeRevision(created, isDirectory, text, properties);
    }

    private void visit(TreePath path, NodeRevision node, Visitor visitor) {
        Map<String, Bytes> properties = texts.pairs(node.properties());
        if (TimeText.parse(
                        properties.getOrDefault(PropertyCodec.TIME, Bytes.EMPTY).toString())
                == null) {
            properties.put(
                    PropertyCodec.COMMIT_DATE,
                    dates.computeIfAbsent(
                            node.revision(),
                            created -> Repository.bytesOf(repository.call(
                                            () -> repository.session().getRevisionProperties(created, null)))
                                    .getOrDefault(SVNRevisionProperty.DATE, Bytes.EMPTY)));
        }
        visitor.node(
                path,
                node.directory()
                        ? null
                        : node.text() == null ? Md5.OF_NOTHING : node.text().md5(),
                properties);
        repository.monitor().advance(1, 0);
        if (node.directory()) {
            texts.pairs(node.text())
                    .forEach((name, entry) -> visit(
                            path.child(repository.names().decode(name).bytes()), node(entry.toString()), visitor));
        }
    }

    @Override
    public void close() {
        files.close();
    }
}
