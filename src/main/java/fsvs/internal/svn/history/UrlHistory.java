package fsvs.internal.svn.history;

import fsvs.internal.svn.backend.StoredNode;
import fsvs.internal.svn.backend.TreeReader;
import fsvs.internal.svn.fsfs.writer.RepositoryLocks;
import fsvs.internal.svn.log.LogRequest;
import fsvs.internal.svn.log.PastRevision;
import fsvs.posix.HostFiles;
import fsvs.posix.Stat;
import fsvs.repository.Repository;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNDepth;
import org.tmatesoft.svn.core.SVNNodeKind;

/** Reads the history of one URL. What it returns is valid until it is closed, which leaves the repository open. */
public record UrlHistory(Repository repository, TreeReader reader) implements AutoCloseable {
    public static UrlHistory of(Repository repository) {
        return new UrlHistory(repository, repository.backend().historyReader());
    }

    /** A text that changes when a local repository is built anew or put back from a backup; empty for a server. */
    public String incarnation() {
        RepositoryLocks locks = repository.backend().locks();
        Stat stat = locks == null ? null : HostFiles.stat(locks.folder().db("uuid"));
        String base = stat == null ? "" : repository.backend().basePath().replaceFirst("/$", "");
        return stat == null ? "" : stat.inode() + " " + stat.ctime() + " " + base;
    }

    /** The log of a path from a revision that has it back to its creation. It is read as it is asked for. */
    public Iterator<PastRevision> log(TreePath path, long newest) {
        return reader.log(new LogRequest(path, newest, 0, 0, true));
    }

    public boolean has(TreePath path, long revision) {
        return reader.kind(path, revision) != SVNNodeKind.NONE;
    }

    /** Null if the revision does not have the path. */
    public @Nullable PastEntry at(TreePath path, long revision) {
        StoredNode node = reader.find(path, revision);
        return node == null ? null : entryOf(node);
    }

    public PastEntry entryOf(StoredNode node) {
        return new PastEntry(repository, node);
    }

    /** A path and all below it, in path order; nothing if the revision does not have it. */
    public List<PastEntry> tree(TreePath top, long revision) {
        return list(top, revision, SVNDepth.INFINITY);
    }

    /** As {@link #tree}, but of a directory only its own entries. */
    public List<PastEntry> withChildren(TreePath top, long revision) {
        return list(top, revision, SVNDepth.IMMEDIATES);
    }

    private List<PastEntry> list(TreePath top, long revision, SVNDepth depth) {
        if (reader.kind(top, revision) != SVNNodeKind.DIR) {
            return Optional.ofNullable(at(top, revision)).stream().toList();
        }
        List<PastEntry> all = new ArrayList<>();
        reader.list(top, revision, depth, node -> all.add(entryOf(node)));
        all.sort((one, other) -> one.path().compareTo(other.path()));
        return all;
    }

    @Override
    public void close() {
        reader.close();
    }
}
