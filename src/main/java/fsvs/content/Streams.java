package fsvs.content;

import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;

/** Stream operations that fail with a {@link Failure}, as the rest of the program does. */
public final class Streams {
    private static final int BUFFER = 128 * 1024;

    private Streams() {}

    /** Copies to the end and closes the source; {@code expected} only sizes the buffer. Returns the count. */
    public static long copy(InputStream from, OutputStream to, long expected, Monitor monitor) {
        byte[] buffer = new byte[Math.clamp(expected, 512, BUFFER)];
        long total = 0;
        try (from) {
            for (int count = from.read(buffer); count >= 0; count = from.read(buffer)) {
                to.write(buffer, 0, count);
                total += count;
                monitor.advance(0, count);
            }
        } catch (IOException e) {
            throw failure(e);
        }
        return total;
    }

    public static long copy(InputStream from, OutputStream to) {
        return copy(from, to, BUFFER, Monitor.SILENT);
    }

    public static void write(OutputStream to, byte[] bytes) {
        write(to, bytes, 0, bytes.length);
    }

    public static void write(OutputStream to, byte[] bytes, int offset, int length) {
        try {
            to.write(bytes, offset, length);
        } catch (IOException e) {
            throw failure(e);
        }
    }

    public static void close(OutputStream stream) {
        try {
            stream.close();
        } catch (IOException e) {
            throw failure(e);
        }
    }

    static Failure failure(IOException e) {
        return new Failure("Input or output failed: " + e.getMessage(), e);
    }
}
