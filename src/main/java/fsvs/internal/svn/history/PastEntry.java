package fsvs.internal.svn.history;

import fsvs.internal.svn.backend.StoredNode;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.tree.Attribute;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** One entry in one revision. What is costly is read only when it is asked for. */
public final class PastEntry {
    private final Repository repository;
    private final StoredNode source;
    private @Nullable Node node;

    PastEntry(Repository repository, StoredNode source) {
        this.repository = repository;
        this.source = source;
    }

    /** The internal number of its URL. */
    public int url() {
        return repository.url().number();
    }

    public TreePath path() {
        return source.path();
    }

    public long revision() {
        return source.revision();
    }

    /** The MD5 of the stored text; null for a directory. */
    public @Nullable Md5 stored() {
        return source.md5();
    }

    public boolean isDirectory() {
        return stored() == null;
    }

    /** Whether it has an update-pipe, so that the stored text is not the file's. */
    public boolean isPiped() {
        return source.properties().containsKey(Attribute.UPDATE_PIPE.name());
    }

    public Node node() {
        if (node == null) {
            node = repository.decoder(revision(), none -> null).decode(source);
        }
        return node;
    }

    public Entry entry() {
        return node().entry();
    }

    /** The length of the stored text; 0 for a directory. */
    public long size() {
        return source.size();
    }

    /** Writes the stored text to a stream, which stays open. */
    public void read(OutputStream to) {
        source.read(to);
    }
}
