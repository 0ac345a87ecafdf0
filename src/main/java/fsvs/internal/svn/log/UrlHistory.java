package fsvs.internal.svn.log;

import static java.util.Objects.requireNonNull;

import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.repository.Internals;
import fsvs.repository.Repository;
import fsvs.tree.TreePath;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The past of one URL, from a server or from the files of a local repository. Paths are relative to the URL. */
public sealed interface UrlHistory extends AutoCloseable permits LocalUrlHistory, ServerUrlHistory {
    /** Closing it leaves the repository open. */
    static UrlHistory of(Repository repository) {
        Internals internals = new Internals(repository);
        RepositoryFolder folder = internals.folder();
        return folder == null ? new ServerUrlHistory(internals) : new LocalUrlHistory(internals, folder);
    }

    Repository repository();

    /**
     * What changes when a local repository is built anew or put back as a whole, even with the same revisions' names; empty
     * for a server, which does not tell.
     */
    default String incarnation() {
        return "";
    }

    /**
     * The revisions that changed a path or something below it, newest first and through copies, down to the one that
     * created it. They are read as they are asked for.
     *
     * @param newest a revision that has the path
     */
    Iterator<PastRevision> log(TreePath path, long newest);

    /** Null if the revision does not have the path. */
    @Nullable
    PastEntry at(TreePath path, long revision);

    default boolean has(TreePath path, long revision) {
        return repository().exists(path, revision);
    }

    /** The length of the stored text of a file that exists. */
    default long size(TreePath path, long revision) {
        return requireNonNull(at(path, revision)).size();
    }

    /** The version before a revision, and the one after it. */
    record Modified(PastEntry before, PastEntry after) {}

    /** For a path that a revision changed, and neither added nor replaced, by itself or with a directory above it. */
    default Modified modified(PastRevision event, LoggedPath touch) {
        return new Modified(
                requireNonNull(at(touch.path(), event.revision() - 1)),
                requireNonNull(at(touch.path(), event.revision())));
    }

    /** The entries of a directory, in path order. */
    List<PastEntry> children(PastEntry directory);

    /** A path and all below it, in path order; nothing if the revision does not have it. */
    List<PastEntry> tree(TreePath top, long revision);

    @Override
    void close();
}
