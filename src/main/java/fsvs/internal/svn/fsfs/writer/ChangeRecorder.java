package fsvs.internal.svn.fsfs.writer;

import static java.util.Objects.requireNonNull;

import fsvs.internal.svn.fsfs.DeltaWindowReader;
import fsvs.internal.svn.fsfs.HashFormat;
import fsvs.internal.svn.fsfs.NodeReader;
import fsvs.internal.svn.fsfs.NodeRevision;
import fsvs.internal.svn.session.SvnSession;
import fsvs.posix.HostPaths;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNErrorCode;
import org.tmatesoft.svn.core.SVNErrorMessage;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNProperty;
import org.tmatesoft.svn.core.SVNPropertyValue;
import org.tmatesoft.svn.core.io.diff.SVNDiffWindow;

/**
 * Takes a commit's changes as Subversion's editors do. Texts and new nodes' properties go into the revision file as they
 * come. The nodes, which name their revision, wait in a tree of {@link PathChange}s.
 */
final class ChangeRecorder {
    private final NodeReader reader;
    private final TextWriter texts;
    private final PathChange root;
    private final Deque<PathChange> open = new ArrayDeque<>();

    /** The names of what is open below the root. */
    private final Deque<TreePath> names = new ArrayDeque<>();

    private final byte[] window = new byte[DeltaWindowReader.SIZE];

    ChangeRecorder(NodeReader reader, TextWriter texts, long base) {
        this.reader = reader;
        this.texts = texts;
        this.root = new PathChange(true, false, null, reader.checked(() -> reader.root(base)));
        open.add(root);
    }

    PathChange root() {
        return root;
    }

    private Bytes seenEntry(String path) throws SVNException {
        Bytes entry = reader.checked(() -> open.getLast().seenEntries(reader)).get(HostPaths.name(path));
        if (entry == null) {
            throw PathChange.outOfDate(path);
        }
        return entry;
    }

    void delete(String path) throws SVNException {
        open.getLast().deleted.put(HostPaths.name(path), seenEntry(path));
    }

    void open(String path, boolean directory) throws SVNException {
        String entry = seenEntry(path).toString();
        enter(path, new PathChange(directory, false, null, reader.checked(() -> reader.read(entry))));
    }

    /** @param source the path from the repository's root that the node is a copy of; null for a new one */
    void add(String path, boolean directory, @Nullable String source, long revision) throws SVNException {
        if (source == null) {
            enter(path, new PathChange(directory, true, null, null));
            return;
        }
        NodeRevision original = reader.<@Nullable NodeRevision>checked(() -> reader.find(source, revision));
        if (original == null) {
            throw new Failure("Cannot copy \"" + source + "\": revision " + revision + " does not have it.");
        }
        enter(path, new PathChange(directory, true, revision + " " + source, original));
    }

    private void enter(String path, PathChange change) throws SVNException {
        if (change.seen != null && change.seen.isDirectory() != change.directory) {
            throw PathChange.outOfDate(path);
        }
        names.add(TreePath.of(HostPaths.name(path)));
        open.getLast().children.put(names.getLast(), change);
        open.add(change);
    }

    void property(String name, @Nullable SVNPropertyValue value) {
        open.getLast().properties.put(name, SvnSession.optionalBytes(value));
    }

    /** @param baseChecksum the MD5 that the sender takes the old text to have */
    void beginText(String path, @Nullable String baseChecksum) throws SVNException {
        NodeRevision old = open.getLast().seen;
        if (old != null && baseChecksum != null && !baseChecksum.equals(String.valueOf(old.md5()))) {
            throw new SVNException(SVNErrorMessage.create(
                    SVNErrorCode.CHECKSUM_MISMATCH, "''{0}'' is not the text that the change was made to", path));
        }
        reader.checked(() -> {
            texts.begin(DeltaBases.choose(reader, old, NodeRevision::text));
            return path;
        });
    }

    /** Takes a window that holds all of its bytes; the delta that is stored is made here. */
    void text(SVNDiffWindow whole) {
        if (whole.getSourceViewLength() > 0) {
            throw new IllegalStateException("a local commit is sent whole texts");
        }
        int length = whole.hasInstructions() ? whole.apply(new byte[0], window) : 0;
        reader.checked(() -> {
            texts.write(window, 0, length);
            return length;
        });
    }

    void endText(Md5 md5) {
        open.getLast().text = reader.checked(() -> texts.finish(md5, RevisionFile.FILE_TEXT));
    }

    void leave() {
        PathChange change = open.removeLast();
        TreePath left = names.pollLast();
        if (change.seen == null) {
            Map<String, Bytes> properties = new TreeMap<>();
            change.properties.forEach((name, value) -> value.ifPresent(present -> properties.put(name, present)));
            change.hasMergeInfo = properties.containsKey(SVNProperty.MERGE_INFO);
            change.storedProperties = texts.plain(HashFormat.format(properties), change.propertiesType());
            change.properties.clear();
            // Now that it is complete, it can be packed.
            open.getLast().children.put(requireNonNull(left), change);
        }
    }
}
