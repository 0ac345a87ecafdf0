package fsvs.internal.svn.fsfs.writer;

import static java.util.Objects.requireNonNull;

import fsvs.internal.svn.fsfs.NodeReader;
import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import java.io.OutputStream;
import java.time.Instant;
import java.util.Date;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNCommitInfo;
import org.tmatesoft.svn.core.SVNErrorMessage;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNPropertyValue;
import org.tmatesoft.svn.core.SVNRevisionProperty;
import org.tmatesoft.svn.core.internal.util.SVNDate;
import org.tmatesoft.svn.core.io.ISVNEditor;
import org.tmatesoft.svn.core.io.SVNRepository;
import org.tmatesoft.svn.core.io.diff.SVNDiffWindow;

/**
 * One commit to a local repository, written straight into its revision file. SVNKit keeps a transaction as several small
 * files for every node and rereads them at each step, which makes a large commit ten times slower.
 */
public final class LocalCommit implements ISVNEditor {
    /** The revision property by which a commit is found again. */
    public static final String COMMIT_ID = "fsvs:commit-id";

    /** A larger draft is synced before the write lock is taken, so that other writers do not wait for that. */
    private static final int LARGE_DRAFT = 1 << 20;

    private final RepositoryLocks locks;
    private final RepositoryFolder folder;
    private final SVNRepository session;
    private final Map<String, Bytes> properties;
    private final FsfsSettings settings;
    private final RepositoryHooks hooks;
    private final NodeReader reader;
    private @Nullable TransactionClaim claim;
    private @Nullable Draft draft;
    private @Nullable HookTransaction forHooks;
    private boolean followsUnfinished;

    /** @param name of the transaction */
    private record Draft(long base, String name, OpenFile file, RevisionFile out, ChangeRecorder changes) {}

    /** @param properties of the revision, with its author and {@link #COMMIT_ID}; without a date, it gets the present one */
    public LocalCommit(RepositoryLocks locks, SVNRepository session, Map<String, Bytes> properties)
            throws SVNException {
        this.locks = locks;
        this.folder = locks.folder();
        this.session = session;
        this.properties = properties;
        this.settings = FsfsSettings.of(folder);
        this.hooks = new RepositoryHooks(folder);
        this.reader = new NodeReader(folder);
    }

    private ChangeRecorder changes() {
        return requireNonNull(draft).changes();
    }

    private void showHooks(HookTransaction.Step step) throws SVNException {
        if (forHooks != null) {
            forHooks.take(step);
        }
    }

    @Override
    public void openRoot(long base) throws SVNException {
        TransactionClaim taken = TransactionClaim.take(locks, requireNonNull(properties.get(COMMIT_ID)));
        claim = taken;
        String name = base + "-" + taken.key();
        OpenFile file = HostFiles.openOrCreate(folder.drafts() + "/" + name + ".fsvs-draft");
        RevisionFile out = new RevisionFile(file, folder.logical());
        TextWriter texts = new TextWriter(out, reader, settings.compression());
        draft = new Draft(base, name, file, out, new ChangeRecorder(reader, texts, base));
        for (String directory : session.getRepositoryPath("").split("/", -1)) {
            if (!directory.isEmpty()) {
                changes().open(directory, true);
            }
        }
        if (hooks.has(RepositoryHooks.START_COMMIT) || hooks.has(RepositoryHooks.PRE_COMMIT)) {
            forHooks = new HookTransaction(folder, session, base, taken.key(), properties);
            String author = String.valueOf(properties.get(SVNRevisionProperty.AUTHOR));
            hooks.run(RepositoryHooks.START_COMMIT, author, "mergeinfo", forHooks.name());
        }
    }

    @Override
    public void deleteEntry(String path, long revision) throws SVNException {
        changes().delete(path);
        showHooks(editor -> editor.deleteEntry(path, revision));
    }

    @Override
    public void addDir(String path, @Nullable String source, long revision) throws SVNException {
        changes().add(path, true, source, revision);
        showHooks(editor -> editor.addDir(path, source, revision));
    }

    @Override
    public void openDir(String path, long revision) throws SVNException {
        changes().open(path, true);
        showHooks(editor -> editor.openDir(path, revision));
    }

    @Override
    public void changeDirProperty(String name, @Nullable SVNPropertyValue value) throws SVNException {
        changes().property(name, value);
        showHooks(editor -> editor.changeDirProperty(name, value));
    }

    @Override
    public void closeDir() throws SVNException {
        changes().leave();
        showHooks(ISVNEditor::closeDir);
    }

    @Override
    public void addFile(String path, @Nullable String source, long revision) throws SVNException {
        changes().add(path, false, source, revision);
        showHooks(editor -> editor.addFile(path, source, revision));
    }

    @Override
    public void openFile(String path, long revision) throws SVNException {
        changes().open(path, false);
        showHooks(editor -> editor.openFile(path, revision));
    }

    @Override
    public void changeFileProperty(String path, String name, @Nullable SVNPropertyValue value) throws SVNException {
        changes().property(name, value);
        showHooks(editor -> editor.changeFileProperty(path, name, value));
    }

    @Override
    public void applyTextDelta(String path, @Nullable String baseChecksum) throws SVNException {
        changes().beginText(path, baseChecksum);
        showHooks(editor -> editor.applyTextDelta(path, baseChecksum));
    }

    @Override
    public OutputStream textDeltaChunk(String path, SVNDiffWindow window) throws SVNException {
        changes().text(window);
        showHooks(editor -> editor.textDeltaChunk(path, window));
        return OutputStream.nullOutputStream();
    }

    @Override
    public void textDeltaEnd(String path) throws SVNException {
        showHooks(editor -> editor.textDeltaEnd(path));
    }

    @Override
    public void closeFile(String path, @Nullable String checksum) throws SVNException {
        if (checksum != null) {
            changes().endText(requireNonNull(Md5.parse(checksum)));
        }
        changes().leave();
        showHooks(editor -> editor.closeFile(path, checksum));
    }

    @Override
    public SVNCommitInfo closeEdit() throws SVNException {
        Draft written = requireNonNull(draft);
        Map<String, Bytes> revisionProperties = approved();
        if (written.out().position() > LARGE_DRAFT) {
            written.file().sync();
        }
        requireNonNull(claim).sync();
        long revision;
        Date date;
        try (OpenFile _ = locks.forWriting()) {
            date = Date.from(Instant.now());
            revisionProperties.put(
                    SVNRevisionProperty.DATE,
                    properties.getOrDefault(SVNRevisionProperty.DATE, Bytes.of(SVNDate.formatDate(date))));
            revision = publish(written, revisionProperties);
        }
        abortEdit();
        if (followsUnfinished) {
            TransactionClaim.clearRest(locks);
        }
        SVNErrorMessage complaint = null;
        try {
            hooks.run(RepositoryHooks.POST_COMMIT, Long.toString(revision), written.name());
        } catch (SVNException e) {
            complaint = e.getErrorMessage();
        }
        String author = revisionProperties
                .getOrDefault(SVNRevisionProperty.AUTHOR, Bytes.EMPTY)
                .toString();
        return new SVNCommitInfo(revision, author, date, complaint);
    }

    /** Runs the pre-commit hook, and returns the revision's properties as the hooks have left them. */
    private Map<String, Bytes> approved() throws SVNException {
        HookTransaction shown = forHooks;
        if (shown != null) {
            hooks.run(RepositoryHooks.PRE_COMMIT, shown.name());
            return shown.properties();
        }
        if (hooks.has(RepositoryHooks.PRE_COMMIT)) {
            throw new Failure("The repository got a pre-commit hook during the commit; run the command again.");
        }
        return new TreeMap<>(properties);
    }

    private long publish(Draft written, Map<String, Bytes> revisionProperties) throws SVNException {
        RepositoryFolder.Current head = folder.current();
        RevisionPublisher publication = new RevisionPublisher(folder, head.revision() + 1);
        if (!RepositoryFolder.at(folder.root()).equals(folder)
                || !HostFiles.exists(written.file().path())
                || head.revision() < written.base()) {
            throw new Failure(
                    "\"" + folder.root() + "\" was replaced or upgraded during the commit; run the command again.");
        }
        followsUnfinished = folder.has(head.revision() + 1);
        publication.clearTheWay(locks.monitor());
        String currentLine;
        try {
            currentLine = new NodeWriter(settings, reader, written.out(), head)
                    .write(written.changes().root());
        } catch (IllegalArgumentException | IndexOutOfBoundsException | ArithmeticException e) {
            throw reader.damaged(e);
        }
        publication.publish(written.file(), revisionProperties, currentLine);
        return head.revision() + 1;
    }

    /** Removes whatever is left of the transaction. It may be called more than once. */
    @Override
    public void abortEdit() throws SVNException {
        HookTransaction shown = forHooks;
        forHooks = null;
        try (reader;
                TransactionClaim _ = claim;
                OpenFile _ = draft == null ? null : draft.file()) {
            claim = null;
            if (shown != null) {
                shown.remove();
            }
        }
    }

    @Override
    public void targetRevision(long revision) {}

    @Override
    public void absentDir(String path) {}

    @Override
    public void absentFile(String path) {}
}
