package fsvs.repository;

import static java.util.Objects.requireNonNull;

import fsvs.posix.HostPaths;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNCommitInfo;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNProperty;
import org.tmatesoft.svn.core.SVNPropertyValue;
import org.tmatesoft.svn.core.io.diff.SVNDiffWindow;

/**
 * A commit to a local repository that goes straight into the revision file. SVNKit keeps a transaction as several
 * small files for every node and rereads them at each step, which makes a large commit ten times slower.
 *
 * <p>Texts and new nodes' properties are written as they come. The nodes, which name their revision, are written by
 * {@link NodeWriter} under the repository's lock. Texts are stored whole, and copies are not supported.
 */
final class DirectEditor extends TreeEditor {
    private final LocalStore store;
    private final RevisionFile out;
    private final Change root = new Change(true, false);
    private final Deque<Change> open = new ArrayDeque<>();
    private final String basePath;
    private final Map<String, Bytes> revisionProperties;
    private long base;
    private long textStart;
    private long textLength;

    /** A representation in the revision that is being written; the form is that of a node's {@code text:} line, less the revision. */
    record Stored(long address, long size, long expandedSize, Md5 md5) {
        String in(long revision) {
            return revision + " " + address + " " + size + " " + expandedSize + " " + md5;
        }
    }

    /** What the commit does to one path. */
    static final class Change {
        final boolean directory;
        final boolean added;
        final SortedMap<String, Change> children = new TreeMap<>();
        final Set<String> deleted = new TreeSet<>();
        final Map<String, Optional<Bytes>> properties = new TreeMap<>();

        @Nullable
        Stored text;
        /** For a new node; its {@link #properties} are dropped once they are written. */
        @Nullable
        Stored storedProperties;

        boolean hasMergeInfo;

        Change(boolean directory, boolean added) {
            this.directory = directory;
            this.added = added;
        }
    }

    DirectEditor(LocalStore store, RevisionFile out, String basePath, Map<String, Bytes> revisionProperties) {
        this.store = store;
        this.out = out;
        this.basePath = basePath;
        this.revisionProperties = revisionProperties;
    }

    @Override
    public void openRoot(long revision) {
        base = revision;
        open.add(root);
        Stream.of(basePath.split("/", -1)).filter(name -> !name.isEmpty()).forEach(name -> enter(name, true, false));
    }

    private void enter(String path, boolean directory, boolean added) {
        Change change = new Change(directory, added);
        open.getLast().children.put(HostPaths.name(path), change);
        open.add(change);
    }

    private void leave() {
        Change change = open.removeLast();
        if (change.added) {
            Map<String, Bytes> properties = new TreeMap<>();
            change.properties.forEach((name, value) -> value.ifPresent(present -> properties.put(name, present)));
            change.hasMergeInfo = properties.containsKey(SVNProperty.MERGE_INFO);
            change.storedProperties = NodeWriter.hash(
                    out,
                    properties,
                    change.directory ? RevisionFile.DIRECTORY_PROPERTIES : RevisionFile.FILE_PROPERTIES);
            change.properties.clear();
        }
    }

    private static void refuseCopy(@Nullable String source) {
        if (source != null) {
            throw new IllegalArgumentException("a copy needs SVNKit's editor");
        }
    }

    @Override
    public void deleteEntry(String path, long revision) {
        open.getLast().deleted.add(HostPaths.name(path));
    }

    @Override
    public void openDir(String path, long revision) {
        enter(path, true, false);
    }

    @Override
    public void openFile(String path, long revision) {
        enter(path, false, false);
    }

    @Override
    public void closeDir() {
        leave();
    }

    @Override
    public void addDir(String path, @Nullable String copyFromPath, long copyFromRevision) {
        refuseCopy(copyFromPath);
        enter(path, true, true);
    }

    @Override
    public void addFile(String path, @Nullable String copyFromPath, long copyFromRevision) {
        refuseCopy(copyFromPath);
        enter(path, false, true);
    }

    @Override
    public void changeDirProperty(String name, @Nullable SVNPropertyValue value) {
        open.getLast()
                .properties
                .put(
                        name,
                        Optional.ofNullable(value)
                                .map(present -> Bytes.of(SVNPropertyValue.getPropertyAsBytes(present))));
    }

    @Override
    public void changeFileProperty(String path, String name, @Nullable SVNPropertyValue value) {
        changeDirProperty(name, value);
    }

    @Override
    public void applyTextDelta(String path, @Nullable String baseChecksum) {
        out.text("DELTA\n");
        textStart = out.position();
        textLength = 0;
        out.write(store.getDeltaCompression().getHeader());
    }

    @Override
    public OutputStream textDeltaChunk(String path, SVNDiffWindow window) {
        if (window.getSourceViewLength() > 0) {
            throw new IllegalArgumentException("a delta needs SVNKit's editor");
        }
        try {
            window.writeTo(out, false, store.getDeltaCompression());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        textLength += window.getTargetViewLength();
        return out;
    }

    @Override
    public void closeFile(String path, @Nullable String checksum) {
        if (checksum != null) {
            open.getLast().text = new Stored(
                    out.address(false), out.position() - textStart, textLength, requireNonNull(Md5.parse(checksum)));
            out.text("ENDREP\n");
            out.endItem(RevisionFile.FILE_TEXT, false);
        }
        leave();
    }

    @Override
    public SVNCommitInfo closeEdit() throws SVNException {
        return store.publish(revisionProperties, revision -> new NodeWriter(store, out, base, revision).write(root));
    }
}
