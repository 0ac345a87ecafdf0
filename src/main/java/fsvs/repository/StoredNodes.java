package fsvs.repository;

import fsvs.repository.StoredTexts.Stored;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.File;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNRevisionProperty;
import org.tmatesoft.svn.core.internal.io.fs.FSFS;
import org.tmatesoft.svn.core.internal.io.fs.FSID;

/**
 * Reads the nodes of a local repository. SVNKit opens a revision's file and parses its index anew for every item, which
 * takes three milliseconds an entry.
 */
final class StoredNodes implements AutoCloseable {
    private final Repository repository;
    private final String directory;
    private final RevisionFiles files;
    private final StoredTexts texts;
    private final Map<Long, Bytes> dates = new HashMap<>();

    /** One version of a file or directory, made in {@code revision}. */
    record Version(
            long revision,
            boolean directory,
            @Nullable Stored text,
            @Nullable Stored properties) {
        /** Null for a directory. */
        @Nullable
        Md5 md5() {
            return directory ? null : text == null ? Md5.OF_NOTHING : text.md5();
        }
    }

    StoredNodes(Repository repository) {
        this.repository = repository;
        this.directory = repository.call(
                () -> repository.session().getRepositoryRoot(true).getPath());
        this.files = new RevisionFiles(directory + "/db");
        this.texts = new StoredTexts(repository, files);
    }

    StoredTexts texts() {
        return texts;
    }

    /** Runs some reading, and turns the signs of damage into a message. */
    void checked(Runnable reading) {
        try {
            reading.run();
        } catch (IllegalArgumentException | IndexOutOfBoundsException | ArithmeticException e) {
            throw new Failure("The repository \"" + directory + "\" is damaged. Check it with \"svnadmin verify\".", e);
        }
    }

    Version find(TreePath path, long revision) {
        FSID id = repository.call(() -> {
            FSFS store = new FSFS(new File(directory));
            store.open();
            return store.createRevisionRoot(revision)
                    .getRevisionNode(repository
                            .session()
                            .getRepositoryPath(repository.names().encode(path)))
                    .getId();
        });
        return read(id.toString());
    }

    /** The version that a directory entry or an id names; both end in {@code .rREVISION/ADDRESS}. */
    Version read(String id) {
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
        return new Version(created, isDirectory, text, properties);
    }

    /** The entries of a directory by their stored names, each as {@code KIND NODE.COPY.rREVISION/ADDRESS}; none for a file. */
    Map<String, Bytes> entries(Version node) {
        return texts.pairs(node.directory() ? node.text() : null);
    }

    /** A node's properties. Where they lack a valid time, the date of its revision is among them. */
    Map<String, Bytes> properties(Version node) {
        Map<String, Bytes> properties = texts.pairs(node.properties());
        String time = properties.getOrDefault(PropertyCodec.TIME, Bytes.EMPTY).toString();
        if (TimeText.parse(time) == null) {
            properties.put(PropertyCodec.COMMIT_DATE, dates.computeIfAbsent(node.revision(), this::date));
        }
        return properties;
    }

    private Bytes date(long revision) {
        return Repository.bytesOf(repository.call(() -> repository.session().getRevisionProperties(revision, null)))
                .getOrDefault(SVNRevisionProperty.DATE, Bytes.EMPTY);
    }

    @Override
    public void close() {
        files.close();
    }
}
