package fsvs.repository;

import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.content.Streams;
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
 * item, which takes three milliseconds an entry. Everything that is read is checked against its MD5.
 */
final class LocalReader implements AutoCloseable {
    /** A text that is a delta against another is put together in memory; a larger one is left to SVNKit, which streams. */
    private static final int MEMORY_LIMIT = 1 << 20;

    private final Repository repository;
    private final long revision;
    private final String directory;
    private final RevisionFiles files;
    private final SVNDeltaProcessor processor = new SVNDeltaProcessor();
    private final SVNDeltaReader windows = new SVNDeltaReader();
    private final Map<Long, Bytes> dates = new HashMap<>();

    /** Where a text, a directory's entries or a node's properties lie. */
    private record Stored(
            long revision,
            long address,
            long size,
            long expandedSize,
            @Nullable Md5 md5) {
        static Stored parse(String text) {
            String[] fields = text.split(" ", 6);
            return new Stored(
                    Long.parseLong(fields[0]),
                    Long.parseLong(fields[1]),
                    Long.parseLong(fields[2]),
                    fields.length > 3 ? Long.parseLong(fields[3]) : 0,
                    fields.length > 4 ? Md5.parse(fields[4]) : null);
        }
    }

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
            open.push(Map.entry(TreePath.ROOT, hash(find(TreePath.ROOT).text())));
            for (TreePath path : paths) {
                NodeRevision file = descend(open, path);
                Stored text = file == null ? null : file.text();
                if (file == null || file.directory() || (text != null && !isStreamable(text))) {
                    left.add(path);
                } else {
                    OutputStream to = destinations.apply(path);
                    if (text != null) {
                        copy(text, to);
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
            open.push(Map.entry(path.parent(), parent != null && parent.directory() ? hash(parent.text()) : Map.of()));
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
            text = line.startsWith("text: ") ? Stored.parse(line.substring("text: ".length())) : text;
            properties = line.startsWith("props: ") ? Stored.parse(line.substring("props: ".length())) : properties;
        }
        return new NodeRevision(created, isDirectory, text, properties);
    }

    private void visit(TreePath path, NodeRevision node, Visitor visitor) {
        Map<String, Bytes> properties = hash(node.properties());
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
            hash(node.text())
                    .forEach((name, entry) -> visit(
                            path.child(repository.names().decode(name).bytes()), node(entry.toString()), visitor));
        }
    }

    /** Reads the form {@code K length NAME V length VALUE ... END}, with a line end after each part. */
    private Map<String, Bytes> hash(@Nullable Stored stored) {
        Map<String, Bytes> pairs = new LinkedHashMap<>();
        ByteArrayOutputStream buffer = new ByteArrayOutputStream();
        if (stored == null) {
            return pairs;
        }
        copy(stored, buffer);
        byte[] bytes = buffer.toByteArray();
        List<Bytes> parts = new ArrayList<>(2);
        for (int at = 0; bytes[at] != 'E'; ) {
            int length = 0;
            for (at += 2; bytes[at] != '\n'; at++) {
                length = Math.addExact(Math.multiplyExact(length, 10), bytes[at] - '0');
            }
            parts.add(Bytes.of(bytes, Objects.checkFromIndexSize(at + 1, length, bytes.length), at + 1 + length));
            at += length + 2;
            if (parts.size() == 2) {
                pairs.put(parts.removeFirst().toString(), parts.removeFirst());
            }
        }
        return pairs;
    }

    /** The text that a stored one is a delta against, given its first line; null if it stands alone. */
    private static @Nullable Stored baseIn(String heading) {
        return heading.startsWith("DELTA ") ? Stored.parse(heading.substring("DELTA ".length())) : null;
    }

    private boolean isStreamable(Stored text) {
        Stored base = baseIn(files.item(text.revision(), text.address()).line());
        // A base's full size is not recorded with the delta; a small stored size stands in for it.
        return base == null
                || (text.expandedSize() <= MEMORY_LIMIT && base.size() <= MEMORY_LIMIT / 16 && isStreamable(base));
    }

    private void copy(Stored stored, OutputStream to) {
        Stored base = baseIn(files.item(stored.revision(), stored.address()).line());
        ByteArrayOutputStream source = new ByteArrayOutputStream();
        if (base != null) {
            copy(base, source);
        }
        Hasher hasher = Hasher.plain();
        ByteSink both = ByteSink.both(hasher, ByteSink.of(to, () -> {}));
        RevisionFiles.Cursor in = files.item(stored.revision(), stored.address());
        if (in.line().equals("PLAIN")) {
            in.copy(stored.size(), both);
        } else {
            processor.applyTextDelta(new ByteArrayInputStream(source.toByteArray()), both, false);
            TreeEditor consumer = new TreeEditor() {
                @Override
                public OutputStream textDeltaChunk(String path, SVNDiffWindow window) throws SVNException {
                    return processor.textDeltaChunk(window);
                }
            };
            in.copy(stored.size(), new ByteSink() {
                @Override
                public void write(byte[] bytes, int offset, int length) {
                    repository.call(() -> {
                        windows.nextWindow(bytes, offset, length, "", consumer);
                        return windows;
                    });
                }
            });
            repository.call(() -> {
                windows.reset("", consumer);
                return windows;
            });
            processor.textDeltaEnd();
        }
        if (stored.md5() != null && !stored.md5().equals(hasher.finish().md5())) {
            throw new IllegalArgumentException("wrong MD5");
        }
    }

    @Override
    public void close() {
        files.close();
    }
}
