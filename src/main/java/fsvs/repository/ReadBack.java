package fsvs.repository;

import fsvs.content.Hasher;
import fsvs.content.Streams;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import java.io.File;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNNodeKind;
import org.tmatesoft.svn.core.SVNProperties;
import org.tmatesoft.svn.core.SVNPropertyValue;
import org.tmatesoft.svn.core.internal.delta.SVNDeltaCombiner;
import org.tmatesoft.svn.core.internal.io.fs.FSFS;
import org.tmatesoft.svn.core.internal.io.fs.FSInputStream;
import org.tmatesoft.svn.core.internal.io.fs.FSRevisionNode;
import org.tmatesoft.svn.core.internal.io.fs.FSRevisionRoot;

/** Checks that a revision which is written but not yet current holds everything that was sent. */
final class ReadBack {
    private final File repository;
    private final String commitId;
    private final Map<String, Expected> expected = new LinkedHashMap<>();

    /** Names and a hash stand in for the properties, which would take much memory; {@code names} is null for a deletion. */
    private record Expected(
            @Nullable Md5 text, boolean newText, @Nullable List<String> names, int properties) {}

    ReadBack(File repository, String commitId) {
        this.repository = repository;
        this.commitId = commitId;
    }

    void expect(String path, @Nullable Md5 text, @Nullable Map<String, Optional<Bytes>> properties, boolean newText) {
        expected.put(
                path,
                new Expected(
                        text,
                        newText,
                        properties == null ? null : List.copyOf(properties.keySet()),
                        Objects.hashCode(properties)));
    }

    void check(long revision) {
        FSFS store = new FSFS(repository) {
            @Override
            public long getYoungestRevision() {
                setYoungestRevisionCache(revision);
                return revision;
            }
        };
        try {
            store.open();
            FSRevisionRoot root = store.createRevisionRoot(revision);
            require(
                    commitId.equals(store.getRevisionProperties(revision).getStringValue(LogEntry.COMMIT_ID)),
                    "its properties");
            Set<?> changed = root.getChangedPaths().keySet();
            SVNDeltaCombiner combiner = new SVNDeltaCombiner();
            for (Map.Entry<String, Expected> item : expected.entrySet()) {
                String path = item.getKey();
                List<String> names = item.getValue().names();
                require(
                        changed.contains(path)
                                && (names == null
                                        ? root.checkNodeKind(path) == SVNNodeKind.NONE
                                        : holds(store, root.getRevisionNode(path), item.getValue(), names, combiner)),
                        path);
            }
        } catch (SVNException | RuntimeException e) {
            throw new Failure(
                    "The new revision could not be read back, so it was discarded: " + e.getMessage()
                            + "\nIs the disk of \"" + repository + "\" full?",
                    e);
        }
    }

    private static boolean holds(
            FSFS store, FSRevisionNode node, Expected expected, List<String> names, SVNDeltaCombiner combiner)
            throws SVNException {
        SVNProperties stored = node.getProperties(store);
        Map<String, Optional<Bytes>> properties = new HashMap<>();
        names.forEach(name -> properties.put(
                name,
                Optional.ofNullable(stored.getSVNPropertyValue(name))
                        .map(value -> Bytes.of(SVNPropertyValue.getPropertyAsBytes(value)))));
        if (expected.text() == null) {
            node.getDirEntries(store);
        } else if (expected.newText()) {
            Hasher hasher = Hasher.plain();
            combiner.reset();
            Streams.copy(
                    FSInputStream.createDeltaStream(combiner, node, store),
                    hasher,
                    node.getFileLength(),
                    Monitor.SILENT);
            require(hasher.finish().md5().equals(expected.text()), node.getCreatedPath());
        }
        return properties.hashCode() == expected.properties();
    }

    private static void require(boolean holds, String what) {
        if (!holds) {
            throw new Failure(what + " is not as it was sent.");
        }
    }
}
