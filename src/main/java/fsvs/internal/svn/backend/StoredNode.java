package fsvs.internal.svn.backend;

import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A file or directory of one revision, in Subversion's terms. It can be used for as long as its reader is open. */
public interface StoredNode {
    TreePath path();

    /** The revision in which it was looked up. */
    long revision();

    /** The MD5 of its text; null for a directory. */
    @Nullable
    Md5 md5();

    /** The node's properties. If they lack a valid time, the date of its last commit is added. */
    Map<String, Bytes> properties();

    /** The length of its text; 0 for a directory. */
    long size();

    /** Writes its text to a stream, which stays open. */
    void read(OutputStream to);
}
