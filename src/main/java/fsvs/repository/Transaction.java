package fsvs.repository;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.internal.svn.encoding.SpecialCodec;
import fsvs.internal.svn.encoding.SubversionLimits;
import fsvs.internal.svn.fsfs.writer.LocalCommit;
import fsvs.internal.svn.session.CommitBackoff;
import fsvs.internal.svn.session.SvnSession;
import fsvs.posix.HostPaths;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNCommitInfo;
import org.tmatesoft.svn.core.SVNErrorCode;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNNodeKind;
import org.tmatesoft.svn.core.SVNRevisionProperty;
import org.tmatesoft.svn.core.SVNURL;
import org.tmatesoft.svn.core.internal.util.SVNDate;
import org.tmatesoft.svn.core.io.ISVNEditor;
import org.tmatesoft.svn.core.io.SVNRepository;

/** One commit being sent. Changes are given in path order. Closing it without {@link #commit} aborts it. */
public final class Transaction implements AutoCloseable {
    private final RepositoryConnection connection;
    private final long base;
    private final SVNRepository session;
    /** The path from the editor's root down to the URL, ending in a slash; empty unless directories above it are created. */
    private final String prefix;

    private final Deque<Open> open = new ArrayDeque<>();
    private ISVNEditor editor;
    private boolean ended;

    /** @param fresh whether it was added in this commit, so that what is below it has no base revision */
    private record Open(TreePath path, boolean fresh) {}

    /** A path of the same URL that a new node starts as a copy of. */
    public record Origin(TreePath path, long revision) {}

    /** @param warning what a post-commit hook complained of; empty if nothing */
    public record Committed(long revision, String date, String author, String warning) {}

    Transaction(
            RepositoryConnection connection,
            SVNRepository atUrl,
            long base,
            String message,
            String id,
            boolean createBase,
            Map<String, Bytes> more)
            throws SVNException {
        this.connection = connection;
        this.base = base;
        SVNURL top = atUrl.getLocation();
        Deque<String> missing = new ArrayDeque<>();
        while (createBase && isMissing(top)) {
            SubversionLimits.requireName(HostPaths.name(top.getPath()));
            missing.push(HostPaths.name(top.getPath()));
            top = top.removePathTail();
        }
        SubversionLimits.requireRevisionProperty("commit message", message);
        this.session = missing.isEmpty() ? atUrl : connection.sessionAt(top);
        this.prefix = missing.stream().map(name -> name + "/").collect(Collectors.joining());
        Map<String, Bytes> properties = new TreeMap<>(more);
        properties.put(LogEntry.COMMIT_ID, Bytes.of(id));
        properties.put(SVNRevisionProperty.LOG, Bytes.of(message));
        properties.putIfAbsent(SVNRevisionProperty.AUTHOR, Bytes.of(connection.userName()));
        this.editor = connection.backend().beginCommit(session, properties);
        try {
            for (int attempt = 1; !openRoot(attempt); attempt++) {
                editor.abortEdit();
                CommitBackoff.after(attempt);
                editor = connection.backend().beginCommit(session, properties);
            }
            String created = "";
            for (String name : missing) {
                editor.addDir(created + name, null, SVNRepository.INVALID_REVISION);
                created += name + "/";
            }
        } catch (SVNException | RuntimeException e) {
            close();
            throw e;
        }
        open.add(new Open(TreePath.ROOT, !missing.isEmpty()));
    }

    /** False if it is worth another attempt: Apache refuses to open a commit while others arrive, wherever they go. */
    private boolean openRoot(int attempt) throws SVNException {
        try {
            editor.openRoot(base);
            return true;
        } catch (SVNException e) {
            if (attempt == CommitBackoff.MOST_ATTEMPTS
                    || !SVNErrorCode.APMOD_BAD_BASELINE.equals(
                            e.getErrorMessage().getErrorCode())) {
                throw e;
            }
            return false;
        }
    }

    private boolean isMissing(SVNURL url) throws SVNException {
        SVNRepository there = connection.sessionAt(url);
        try {
            return there.checkPath("", base) == SVNNodeKind.NONE;
        } finally {
            there.closeSession();
        }
    }

    private String stored(TreePath path) {
        return prefix + connection.names().encode(path);
    }

    private long baseRevision() {
        return open.getLast().fresh() ? SVNRepository.INVALID_REVISION : base;
    }

    private void enter(TreePath directory) throws SVNException {
        while (!open.getLast().path().contains(directory)) {
            editor.closeDir();
            open.removeLast();
        }
        for (Bytes name : open.getLast().path().relativize(directory).names()) {
            TreePath next = open.getLast().path().child(name);
            editor.openDir(stored(next), baseRevision());
            open.add(new Open(next, open.getLast().fresh()));
        }
    }

    /** Sets properties of the URL's own directory that are no part of its entry. It comes before any other change. */
    public void treeProperties(Map<String, Optional<Bytes>> changes) {
        connection.call(_ -> {
            for (Map.Entry<String, Optional<Bytes>> change : changes.entrySet()) {
                editor.changeDirProperty(change.getKey(), SvnSession.valueOf(change.getValue()));
            }
            return changes;
        });
    }

    public void delete(TreePath path) {
        connection.call(_ -> {
            enter(path.parent());
            editor.deleteEntry(stored(path), baseRevision());

            return path;
        });
    }

    /**
     * Adds or changes a directory.
     *
     * @param old what the path holds at this point of the commit, or the origin; null to add an empty one
     */
    public Node directory(Entry entry, @Nullable Node old, @Nullable Origin origin) {
        return connection.call(_ -> {
            TreePath path = entry.path();
            if (!path.isRoot() && (old == null || origin != null)) {
                enter(path.parent());
                editor.addDir(
                        stored(path),
                        origin == null ? null : source(origin),
                        origin == null ? SVNRepository.INVALID_REVISION : origin.revision());
                open.add(new Open(path, true));
            }
            enter(path);
            Node node = new Node(entry, null, false);
            // Before any child: the out-of-date check passes for a directory that this commit has already changed.
            for (Map.Entry<String, Optional<Bytes>> change :
                    propertyChanges(old, node).entrySet()) {
                editor.changeDirProperty(change.getKey(), SvnSession.valueOf(change.getValue()));
            }
            return node;
        });
    }

    /** Starts to add or change anything but a directory; {@code old} is as for {@link #directory}. */
    public FileChange file(TreePath path, @Nullable Node old, @Nullable Origin origin) {
        return connection.call(_ -> {
            enter(path.parent());
            if (old == null || origin != null) {
                editor.addFile(
                        stored(path),
                        origin == null ? null : source(origin),
                        origin == null ? SVNRepository.INVALID_REVISION : origin.revision());
            } else {
                editor.openFile(stored(path), baseRevision());
            }
            return new FileChange(path, old);
        });
    }

    private String source(Origin origin) {
        return connection.call(
                atUrl -> atUrl.getRepositoryPath(connection.names().encode(origin.path())));
    }

    /** Owner, group, mode and time are always sent, since {@code old} may hold defaults for them. */
    private Map<String, Optional<Bytes>> propertyChanges(@Nullable Node old, Node node) {
        Map<String, Bytes> before = connection.propertiesOf(old);
        Map<String, Bytes> after = connection.propertiesOf(node);
        Map<String, Optional<Bytes>> changes = new TreeMap<>();
        before.keySet().forEach(name -> changes.put(name, Optional.empty()));
        after.forEach((name, value) -> {
            boolean basic = List.of(
                            MetadataCodec.OWNER,
                            MetadataCodec.GROUP,
                            MetadataCodec.MODE,
                            MetadataCodec.TIME,
                            MetadataCodec.EXACT_TIME)
                    .contains(name);
            if (basic || !value.equals(before.get(name))) {
                SubversionLimits.requireProperty(node.entry().path(), name, value);
                changes.put(name, Optional.of(value));
            } else {
                changes.remove(name);
            }
        });
        return changes;
    }

    /** The change to one file, link, device or FIFO. */
    public final class FileChange {
        private final TreePath path;
        private final @Nullable Node old;
        private @Nullable TextSender text;

        private FileChange(TreePath path, @Nullable Node old) {
            this.path = path;
            this.old = old;
        }

        /** The stream for a new text. Parts that match {@code known}, the blocks of the old text, are not sent to a server. */
        public TextSender text(Blocks known) {
            Md5 oldText = old == null ? null : old.stored();
            Blocks reusable = editor instanceof LocalCommit ? Blocks.NONE : known;
            TextSender sender = new TextSender(connection, editor, stored(path), oldText, reusable);
            text = sender;
            return sender;
        }

        /** Sets the metadata and ends the change. The text of a link or device is sent here. */
        public Node finish(Entry entry) {
            if (entry.kind() != Kind.FILE
                    && (old == null || !old.entry().content().equals(entry.content()))) {
                Content content = entry.content() instanceof Content.Symlink link
                        ? new Content.Symlink(connection.names().toUnicode(link.target()))
                        : entry.content();
                text(Blocks.NONE).write(SpecialCodec.of(content));
            }
            Md5 stored = text == null
                    ? requireNonNull(requireNonNull(old).stored())
                    : text.finish().md5();
            Node node = new Node(entry, stored, false);
            return connection.call(_ -> {
                for (Map.Entry<String, Optional<Bytes>> change :
                        propertyChanges(old, node).entrySet()) {
                    editor.changeFileProperty(stored(path), change.getKey(), SvnSession.valueOf(change.getValue()));
                }
                editor.closeFile(stored(path), text == null ? null : stored.toString());
                return node;
            });
        }
    }

    /** Makes the revision. After a failure it may exist all the same, if only the answer was lost. */
    public Committed commit() {
        return connection.call(_ -> {
            for (long left = open.size() + prefix.chars().filter(c -> c == '/').count(); left > 0; left--) {
                editor.closeDir();
            }
            SVNCommitInfo info = editor.closeEdit();
            if (info == null || info.getNewRevision() < 0) {
                throw new Failure(connection.url().shown() + " did not confirm the commit; run the command again.");
            }
            ended = true;
            String date = info.getDate() == null ? "" : SVNDate.formatDate(info.getDate());
            String warning =
                    info.getErrorMessage() == null ? "" : info.getErrorMessage().getMessage();
            return new Committed(
                    info.getNewRevision(), date, Objects.requireNonNullElse(info.getAuthor(), ""), warning);
        });
    }

    @Override
    public void close() {
        try {
            if (!ended && !connection.hasFallenSilent()) {
                editor.abortEdit();
            }
        } catch (SVNException | RuntimeException connectionGone) {
            // The server aborts the transaction when the connection closes.
            session.closeSession();
        } finally {
            ended = true;

            if (!prefix.isEmpty()) {
                session.closeSession();
            }
        }
    }
}
