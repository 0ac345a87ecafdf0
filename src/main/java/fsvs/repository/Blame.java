package fsvs.repository;

import fsvs.content.Annotation;
import fsvs.content.ByteSink;
import fsvs.content.Lines;
import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.internal.svn.session.SvnSession;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNRevisionProperty;
import org.tmatesoft.svn.core.io.ISVNFileRevisionHandler;
import org.tmatesoft.svn.core.io.SVNFileRevision;
import org.tmatesoft.svn.core.io.SVNRepository;
import org.tmatesoft.svn.core.io.diff.SVNDeltaProcessor;
import org.tmatesoft.svn.core.io.diff.SVNDiffWindow;

/** Annotates a file from its whole history, copies included, which the repository sends as one run of deltas. */
public final class Blame implements ISVNFileRevisionHandler {
    private final TreePath path;
    private final Annotation<Origin> annotation = new Annotation<>();
    private final SVNDeltaProcessor processor = new SVNDeltaProcessor();
    private final ByteArrayOutputStream next = new ByteArrayOutputStream();
    private final BiConsumer<Long, String> messages;
    private byte[] text = new byte[0];
    private Origin origin = new Origin(0, "", "");

    /** The revision that brought a line. */
    public record Origin(long revision, String author, String date) {}

    private Blame(TreePath path, BiConsumer<Long, String> messages) {
        this.messages = messages;
        this.path = path;
    }

    public static List<Annotation.Line<Origin>> of(Repository repository, TreePath path, long revision) {
        return of(repository, path, revision, (number, message) -> {});
    }

    /** @param messages hears the message of each revision on the way */
    public static List<Annotation.Line<Origin>> of(
            Repository repository, TreePath path, long revision, BiConsumer<Long, String> messages) {
        Blame blame = new Blame(path, messages);
        String stored = repository.connection().names().encode(path);
        repository.connection().call(session -> {
            if (!session.getLocation().getProtocol().startsWith("http")) {
                return session.getFileRevisions(stored, 0, revision, blame);
            }
            // Over HTTP, SVNKit puts the URL's own path before any other path a second time.
            SVNRepository atFile =
                    repository.connection().sessionAt(session.getLocation().appendPath(stored, false));
            try {
                return atFile.getFileRevisions("", 0, revision, blame);
            } finally {
                atFile.closeSession();
            }
        });
        return blame.annotation.lines();
    }

    @Override
    public void openRevision(SVNFileRevision revision) {
        Map<String, Bytes> properties = SvnSession.bytesOf(revision.getRevisionProperties());
        messages.accept(revision.getRevision(), MetadataCodec.text(properties, SVNRevisionProperty.LOG));
        origin = new Origin(
                revision.getRevision(),
                MetadataCodec.text(properties, SVNRevisionProperty.AUTHOR),
                MetadataCodec.text(properties, SVNRevisionProperty.DATE));
    }

    @Override
    public void applyTextDelta(String token, @Nullable String baseChecksum) {
        next.reset();
        processor.applyTextDelta(new ByteArrayInputStream(text), ByteSink.capped(next, Lines.SIZE_LIMIT), false);
    }

    @Override
    public OutputStream textDeltaChunk(String token, SVNDiffWindow window) throws SVNException {
        return processor.textDeltaChunk(window);
    }

    @Override
    public void textDeltaEnd(String token) {
        processor.textDeltaEnd();
        text = next.toByteArray();
        Lines lines = Lines.of(text);
        if (lines == null) {
            throw new Failure(
                    "\"" + path.dotted() + "\" is binary, encrypted or over 32 MiB in revision " + origin.revision()
                            + ", so it has no lines to blame. For an encrypted file, \"fsvs log -p -o age_identity=KEYFILE\" shows each change.");
        }
        annotation.add(origin, lines);
    }

    @Override
    public void closeRevision(String token) {}
}
