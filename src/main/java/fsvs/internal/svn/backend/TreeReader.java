package fsvs.internal.svn.backend;

import static java.util.Objects.requireNonNull;

import fsvs.content.Streams;
import fsvs.internal.svn.log.LogRequest;
import fsvs.internal.svn.log.LoggedPath;
import fsvs.internal.svn.log.PastRevision;
import fsvs.internal.svn.session.DiffCollector;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNDepth;
import org.tmatesoft.svn.core.SVNNodeKind;

/** Reads the trees and the log of one URL. Paths are relative to the URL. */
public sealed interface TreeReader extends AutoCloseable permits LocalTreeReader, ServerTreeReader {
    /** The version before a revision, and the one after it. */
    record Modified(StoredNode before, StoredNode after) {}

    SVNNodeKind kind(TreePath path, long revision);

    /** Null if the revision does not have the path. */
    @Nullable
    StoredNode find(TreePath path, long revision);

    /** The versions around a plain modification: the revision neither added nor replaced the path or a parent. */
    default Modified modified(long revision, LoggedPath change) {
        return new Modified(
                requireNonNull(find(change.path(), revision - 1)), requireNonNull(find(change.path(), revision)));
    }

    /** The last revision up to this one that changed anything in the URL; -1 if the URL did not exist. */
    long lastChange(long revision);

    /** Visits, in any order, a directory and either its own entries or all that lies below it. */
    void list(TreePath directory, long revision, SVNDepth depth, Consumer<StoredNode> visitor);

    /** Visits all that is at and below some paths, which need not exist. It may visit more, and some nodes twice. */
    void listAll(Collection<TreePath> tops, long revision, Consumer<StoredNode> visitor);

    /**
     * Tells a collector how a revision differs from a tree that the caller has.
     *
     * @param report that tree's revisions by stored path, the root first; a missing path has a negative one
     */
    void compare(Map<String, Long> report, long revision, DiffCollector collector);

    /** The length of the text of a file that exists. */
    default long size(TreePath file, long revision) {
        return requireNonNull(find(file, revision)).size();
    }

    /** Writes the text of a file to a stream, which stays open. */
    void read(TreePath file, long revision, OutputStream to);

    /** Writes the texts of files that are given in path order, and closes each stream when its text is whole. */
    default void fetch(List<TreePath> files, long revision, Function<TreePath, OutputStream> destinations) {
        for (TreePath file : files) {
            OutputStream to = destinations.apply(file);
            read(file, revision, to);
            Streams.close(to);
        }
    }

    /** The revisions that changed a path or something below it, newest first and through copies. */
    Iterator<PastRevision> log(LogRequest request);

    @Override
    void close();
}
