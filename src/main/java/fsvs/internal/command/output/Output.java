package fsvs.internal.command.output;

import fsvs.content.ByteSink;
import fsvs.content.Streams;
import fsvs.posix.Errno;
import fsvs.posix.Host;
import fsvs.posix.SystemFailure;
import fsvs.tree.OsText;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Standard output and error. Names and messages go to a pipe as they are, and to a terminal with control bytes escaped. */
public final class Output {
    private static final int BUFFER = 64 * 1024;

    private final ByteArrayOutputStream pending = new ByteArrayOutputStream();
    private final OutputStream out = Host.standardStream(1);
    private final OutputStream err = Host.standardStream(2);
    private @Nullable Boolean terminal;
    private boolean transientShown;
    private boolean readerMayLeave;
    private boolean readerHasLeft;
    private @Nullable Pager pager;

    /** Messages for standard error, held back while a pager has the screen. */
    private final StringBuilder heldBack = new StringBuilder();

    /** Sends what follows through the user's pager, if it would go to a terminal. {@link #endPaging} has to follow. */
    public synchronized void page(Map<String, String> environment) {
        pager = pager == null && isTerminal() ? Pager.of(environment) : pager;
    }

    /** Waits until the user has left the pager, if there is one, and then prints the messages that it would have hidden. */
    public synchronized void endPaging() {
        Pager running = pager;
        if (running == null) {
            return;
        }
        try {
            flush();
        } catch (SystemFailure leftEarly) {
            readerHasLeft = true;
        }
        pager = null;
        try {
            running.close();
        } finally {
            writeError(heldBack.toString());
            heldBack.setLength(0);
        }
    }

    /** Fails as a write would if the reader has gone. Work that prints nothing for long calls this. */
    public synchronized void requireReader() {
        if (pager == null ? Host.hasNoReader(1) : pager.hasEnded()) {
            throw SystemFailure.brokenPipe("standard output");
        }
    }

    /** From now on a closed pipe is no error: what nobody reads is dropped, and the command runs to its end. */
    public synchronized void outliveReader() {
        readerMayLeave = true;
    }

    public boolean isTerminal() {
        terminal = terminal == null ? Host.isTerminal(1) : terminal;
        return terminal;
    }

    /** Makes one line of untrusted text safe for a terminal. A pipe gets it unchanged. */
    public String safe(String text) {
        return isTerminal() ? OsText.inReadingOrder(OsText.printable(text, "")) : text;
    }

    /** Like {@link #safe}, for text of several lines. */
    public String safeLines(String text) {
        return isTerminal() ? OsText.inReadingOrder(OsText.printable(text, "\n\t")) : text;
    }

    public void text(String text) {
        byte[] bytes = OsText.encode(isTerminal() ? OsText.inReadingOrder(text) : text);
        write(bytes, 0, bytes.length);
    }

    public void line(String text) {
        text(text + "\n");
    }

    private synchronized void write(byte[] bytes, int offset, int length) {
        pending.write(bytes, offset, length);
        if (pending.size() >= BUFFER) {
            flush();
        }
    }

    /** Standard output for raw bytes. Closing it does nothing. */
    public OutputStream stream() {
        return new ByteSink() {
            @Override
            public void write(byte[] bytes, int offset, int length) {
                Output.this.write(bytes, offset, length);
            }
        };
    }

    public synchronized void flush() {
        byte[] bytes = pending.toByteArray();
        pending.reset();
        showTransient("");
        try {
            if (pager != null) {
                pager.write(bytes);
            } else {
                Streams.write(out, bytes, 0, readerHasLeft ? 0 : bytes.length);
            }
        } catch (SystemFailure e) {
            if (!readerMayLeave || !e.is(Errno.EPIPE)) {
                throw e;
            }
            readerHasLeft = true;
        }
    }

    /** A line on standard error, after all that is pending on standard output. Control bytes are always escaped. */
    public synchronized void error(String text) {
        try {
            flush();
        } catch (SystemFailure reportedByTheNextWrite) {
            transientShown = false;
        }
        writeError(OsText.printable(text, "\n\t") + "\n");
    }

    /** Replaces the progress line on the terminal; the empty text removes it. */
    synchronized void showTransient(String text) {
        if (pager != null && pager.hasStarted()) {
            return;
        }
        if (transientShown || !text.isEmpty()) {
            writeError("\r" + text + "\033[K");
        }
        transientShown = !text.isEmpty();
    }

    private void writeError(String text) {
        if (pager != null && pager.hasStarted()) {
            heldBack.append(text);
            return;
        }
        try {
            Streams.write(err, OsText.encode(OsText.inReadingOrder(text)));
        } catch (SystemFailure nowhereLeftToSayIt) {
            transientShown = false;
        }
    }

    /** Text on one line, whether it goes to a terminal or not. */
    public static String escaped(String text) {
        return OsText.printable(text.replace("\n", "\\n").replace("\r", "\\r").replace("\t", "\\t"), "");
    }
}
