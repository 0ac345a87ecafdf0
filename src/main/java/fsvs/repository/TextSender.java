package fsvs.repository;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.internal.svn.session.SvnSession;
import fsvs.tree.Md5;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.io.ISVNEditor;
import org.tmatesoft.svn.core.io.diff.SVNDiffInstruction;
import org.tmatesoft.svn.core.io.diff.SVNDiffWindow;

/**
 * Sends a file's text as delta windows. A block that the old text also has is sent as a reference to it, so neither
 * side reads the old text over the network.
 */
public final class TextSender extends ByteSink {
    /** The largest window that Subversion accepts. */
    private static final int WINDOW = 102_400;

    private final SvnSession session;
    private final ISVNEditor editor;
    private final String path;
    private final Map<Md5, NavigableSet<Long>> oldStarts = new HashMap<>();
    private final Hasher hasher;
    private byte[] literal = new byte[0];
    private int pending;
    /** How much of the old text the receiver has read. It can neither go back nor skip. */
    private long oldPosition;

    private boolean sentAny;
    private Hasher.@Nullable Result result;

    TextSender(SvnSession session, ISVNEditor editor, String path, @Nullable Md5 oldText, Blocks known) {
        this.session = session;
        this.editor = editor;
        this.path = path;
        known.list()
                .forEach(block -> oldStarts
                        .computeIfAbsent(block.md5(), key -> new TreeSet<>())
                        .add(block.start()));
        this.hasher = known.isEmpty() ? Hasher.withBlocks() : Hasher.withBlocks(this::block);
        session.call(_ -> {
            editor.applyTextDelta(path, oldText == null ? null : oldText.toString());
            return path;
        });
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        hasher.write(bytes, offset, length);
        if (oldStarts.isEmpty()) {
            literal(bytes, offset, length);
        }
    }

    private void block(Blocks.Block block, byte[] bytes) {
        NavigableSet<Long> starts = oldStarts.get(block.md5());
        Long start = starts == null ? null : starts.ceiling(oldPosition);
        if (start == null) {
            literal(bytes, 0, block.length());
            return;
        }
        flushLiteral();
        int done = 0;
        while (done < block.length()) {
            long gap = start + done - oldPosition;
            int count = gap > 0 ? 1 : Math.min(WINDOW, block.length() - done);
            if (gap > 0) {
                // A window that reads past unwanted old text must yield something: one byte, sent as it is.
                window((int) Math.min(WINDOW, gap + 1), SVNDiffInstruction.COPY_FROM_NEW_DATA, bytes, done, 1);
            } else {
                window(count, SVNDiffInstruction.COPY_FROM_SOURCE, bytes, done, count);
            }
            done += count;
        }
    }

    private void literal(byte[] bytes, int offset, int length) {
        for (int done = 0; done < length; ) {
            int count = Math.min(length - done, WINDOW - pending);
            if (pending + count > literal.length) {
                literal = Arrays.copyOf(literal, pending == 0 ? count : WINDOW);
            }
            System.arraycopy(bytes, offset + done, literal, pending, count);
            pending += count;
            done += count;
            if (pending == WINDOW) {
                flushLiteral();
            }
        }
    }

    private void flushLiteral() {
        if (pending > 0) {
            window(0, SVNDiffInstruction.COPY_FROM_NEW_DATA, literal, 0, pending);
        }
        pending = 0;
    }

    /** Sends a window of one instruction, which consumes {@code oldLength} bytes of the old text. */
    private void window(int oldLength, int instruction, byte[] bytes, int offset, int length) {
        int newData = instruction == SVNDiffInstruction.COPY_FROM_NEW_DATA ? length : 0;
        ByteBuffer data = ByteBuffer.allocate(16 + newData);
        new SVNDiffInstruction(instruction, length, 0).writeTo(data);
        SVNDiffWindow window = new SVNDiffWindow(oldPosition, oldLength, length, data.position(), newData);
        window.setData(data.put(bytes, offset, newData).flip());
        oldPosition += oldLength;
        send(window);
    }

    private void send(SVNDiffWindow window) {
        sentAny = true;
        session.call(_ -> Optional.ofNullable(editor.textDeltaChunk(path, window)));
    }

    /** Ends the text, if that has not happened yet, and tells what it held. */
    public Hasher.Result finish() {
        if (result == null) {
            result = hasher.finish();
            flushLiteral();
            if (!sentAny) {
                send(SVNDiffWindow.EMPTY);
            }
            session.call(_ -> {
                editor.textDeltaEnd(path);
                return path;
            });
        }
        return requireNonNull(result);
    }
}
