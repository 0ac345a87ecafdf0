package fsvs.internal.svn.log;

import fsvs.repository.Node;
import fsvs.tree.Attribute;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** One entry in one revision. What is costly is read only when it is asked for. */
public interface PastEntry {
    /** The internal number of its URL. */
    int url();

    TreePath path();

    long revision();

    /** The MD5 of the stored text; null for a directory. */
    @Nullable
    Md5 stored();

    default boolean isDirectory() {
        return stored() == null;
    }

    /** Whether it has an update-pipe, so that the stored text is not the file's. */
    default boolean isPiped() {
        return node().entry().metadata().has(Attribute.UPDATE_PIPE);
    }

    Node node();

    default Entry entry() {
        return node().entry();
    }

    /** The length of the stored text; 0 for a directory. */
    long size();

    /** Writes the stored text to a stream, which stays open. */
    void read(OutputStream to);
}
