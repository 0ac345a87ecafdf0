package fsvs.internal.svn.session;

import fsvs.content.ByteSink;
import fsvs.content.Streams;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.io.diff.SVNDeltaProcessor;
import org.tmatesoft.svn.core.io.diff.SVNDiffWindow;

/** Hands the texts of an update to their streams, and closes each stream only once its text has proved whole. */
public final class TextReceiver extends TreeEditor {
    private final Map<String, TreePath> wanted;
    private final Function<TreePath, OutputStream> destinations;
    private final SVNDeltaProcessor processor = new SVNDeltaProcessor();
    private @Nullable OutputStream destination;
    private @Nullable String received;

    /** Each text is removed from {@code wanted}, which is keyed by stored path, when it has arrived. */
    public TextReceiver(Map<String, TreePath> wanted, Function<TreePath, OutputStream> destinations) {
        this.wanted = wanted;
        this.destinations = destinations;
    }

    /** Wraps a stream so that SVNKit cannot close it: SVNKit closes also after an error, and drops what is thrown. */
    public static OutputStream shielded(OutputStream destination) {
        return ByteSink.of(destination, () -> {});
    }

    static Failure corrupt(TreePath path) {
        return new Failure("The text of \"" + path.dotted()
                + "\" arrived with the wrong MD5. Check the repository with \"svnadmin verify\".");
    }

    @Override
    public void applyTextDelta(String path, @Nullable String baseChecksum) {
        TreePath target = wanted.get(path);
        destination = target == null ? OutputStream.nullOutputStream() : destinations.apply(target);
        processor.applyTextDelta(InputStream.nullInputStream(), shielded(destination), true);
    }

    @Override
    public OutputStream textDeltaChunk(String path, SVNDiffWindow window) throws SVNException {
        return processor.textDeltaChunk(window);
    }

    @Override
    public void textDeltaEnd(String path) {
        received = processor.textDeltaEnd();
    }

    @Override
    public void closeFile(String path, @Nullable String checksum) {
        OutputStream complete = destination;
        TreePath target = complete == null ? null : wanted.remove(path);
        destination = null;
        if (complete != null && target != null) {
            if (checksum != null && !checksum.equals(received)) {
                throw corrupt(target);
            }
            Streams.close(complete);
        }
    }
}
