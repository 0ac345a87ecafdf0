package fsvs.internal.svn.transfer;

import static java.util.Objects.requireNonNull;

import fsvs.internal.svn.encoding.TimeCodec;
import fsvs.internal.svn.fsfs.NodeReader;
import fsvs.internal.svn.fsfs.NodeRevision;
import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.internal.svn.fsfs.writer.LocalCommit;
import fsvs.internal.svn.fsfs.writer.RepositoryLocks;
import fsvs.internal.svn.fsfs.writer.RepositoryMaintenance;
import fsvs.posix.HostFiles;
import fsvs.posix.Stat;
import fsvs.repository.RawSession;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.apache.commons.codec.digest.DigestUtils;
import org.tmatesoft.svn.core.SVNRevisionProperty;

/** All revisions of a local repository, up to the one that was the newest when it was opened. */
public final class LocalHistory implements AutoCloseable {
    private static final int MARK_DIGITS = 16;

    private final RawSession session;
    private final String folder;
    private final Stat.Inode inode;
    private final NodeReader reader;
    private final long head;
    private final String uuid;
    private final String purgeId;

    LocalHistory(RawSession session, String folder) {
        this.session = session;
        this.folder = folder;
        this.inode = inodeOf(folder);
        RepositoryFolder files =
                requireNonNull(session.repository().backend().locks()).folder();
        if (!files.root().equals(folder)) {
            throw new Failure("\"" + folder + "\" is not a repository.");
        }
        this.head = files.youngest();
        this.uuid = session.uuid();
        this.purgeId = session.purgeId();
        this.reader = new NodeReader(files);
    }

    private static Stat.Inode inodeOf(String folder) {
        Stat stat = HostFiles.stat(folder);
        return stat == null ? new Stat.Inode(0, 0) : stat.identity();
    }

    /** The same repository as it is now. The caller closes it, and then this one. */
    public LocalHistory reopened() {
        return new LocalHistory(session, folder);
    }

    public String folder() {
        return folder;
    }

    public long head() {
        return head;
    }

    public String uuid() {
        return uuid;
    }

    public Map<String, Bytes> properties(long revision) {
        return session.properties(revision);
    }

    /** When a revision was made; empty if it does not say. */
    public Optional<Instant> dateOf(long revision) {
        return Optional.ofNullable(TimeCodec.parse(properties(revision)
                .getOrDefault(SVNRevisionProperty.DATE, Bytes.EMPTY)
                .toString()));
    }

    /** What tells the history up to a revision from any other; empty for one that is not there. */
    public String mark(long revision) {
        return revision > head || revision < 0 ? "" : mark(uuid, purgeId, properties(revision));
    }

    /** As {@link #mark(long)}, for the revision with these properties. */
    public static String mark(String uuid, String purgeId, Map<String, Bytes> properties) {
        Bytes date = properties.getOrDefault(SVNRevisionProperty.DATE, Bytes.EMPTY);
        return DigestUtils.sha256Hex(uuid + " " + purgeId + " " + properties.getOrDefault(LocalCommit.COMMIT_ID, date))
                .substring(0, MARK_DIGITS);
    }

    /** Whether this holds every revision of another history. */
    public boolean includes(LocalHistory other) {
        return mark(other.head).equals(other.mark(other.head));
    }

    /** Whether a revision has a path. */
    public boolean has(TreePath path, long revision) {
        return reader.checked(() -> reader.find(path.toString(), revision) != null);
    }

    /** The MD5 of a file's text; empty for an empty one, and for anything else. */
    public Optional<Md5> textOf(TreePath path, long revision) {
        return reader.checked(() -> Optional.ofNullable(reader.find(path.toString(), revision))
                .map(NodeRevision::md5)
                .filter(md5 -> !md5.equals(Md5.OF_NOTHING)));
    }

    /** Writes the text that a revision has for a file or link. */
    public void copyText(TreePath path, long revision, OutputStream to) {
        reader.checked(() -> {
            reader.copyText(requireNonNull(reader.find(path.toString(), revision)), to);
            return path;
        });
    }

    /** Whether a path has the same text and properties in two revisions, and if it is a directory, the same names. */
    public boolean isUnchanged(TreePath path, long from, long to) {
        return reader.checked(() -> {
            NodeRevision old = reader.find(path.toString(), from);
            NodeRevision now = reader.find(path.toString(), to);
            return old != null
                    && now != null
                    && Objects.equals(old.md5(), now.md5())
                    && reader.properties(old).equals(reader.properties(now))
                    && reader.entries(old).keySet().equals(reader.entries(now).keySet());
        });
    }

    /** Passes one revision on. */
    public void replay(long revision, HistoryFilter filter, RevisionSink sink) {
        sink.begin(revision, filter.properties(revision, properties(revision)));
        if (revision > 0 && filter.keeps(revision)) {
            reader.checked(() -> new RevisionChanges(reader, filter, revision, change -> {
                        session.monitor().advance(0, 0);
                        sink.node(change);
                    })
                    .pass());
        }
        // Files are opened by name, so a purge or a restore could have mixed two histories.
        if (!inodeOf(folder).equals(inode)) {
            throw new Failure("\"" + folder + "\" was replaced while it was read; run the command again.");
        }
        sink.end();
    }

    /** The first way in which a copy's revisions are not these, without what is omitted; empty if there is none. */
    public Optional<String> firstDifference(LocalHistory copy, HistoryFilter filter) {
        TreeComparison trees = new TreeComparison(reader, copy.reader, filter, session.monitor());
        session.monitor().begin("Verifying", Math.min(head, copy.head), 0);
        for (long revision = 0; revision <= Math.min(head, copy.head); revision++) {
            Set<String> names = NodeChange.between(
                            filter.properties(revision, properties(revision)), copy.properties(revision))
                    .keySet();
            long current = revision;
            Optional<String> difference = names.isEmpty()
                    ? copy.reader.checked(() -> trees.differenceIn(current))
                    : Optional.of("its " + String.join(", ", names));
            if (difference.isPresent()) {
                return Optional.of("Revision " + revision + " differs in " + difference.get() + ".");
            }
            session.monitor().advance(1, 0);
        }
        return uuid.equals(copy.uuid) ? Optional.empty() : Optional.of("The UUID differs.");
    }

    /** Runs some work under the write lock, if no revision has come since this was opened. */
    void whileUnchanged(Runnable work) {
        RepositoryLocks locks = requireNonNull(session.repository().backend().locks());
        new RepositoryMaintenance(locks).whileLocked(() -> {
            if (locks.folder().youngest() != head || !inodeOf(folder).equals(inode)) {
                throw new Failure("Another program has committed to \"" + folder
                        + "\" meanwhile, so it stays as it is. Run the command again.");
            }
            locks.folder().requireNoHiddenRevision();
            work.run();
        });
    }

    @Override
    public void close() {
        reader.close();
        session.repository().close();
    }
}
