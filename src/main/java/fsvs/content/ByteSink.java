package fsvs.content;

import java.io.ByteArrayOutputStream;
import java.io.OutputStream;

/** An output stream that takes ranges and throws only unchecked failures. */
public abstract class ByteSink extends OutputStream {
    @Override
    public final void write(int b) {
        write(new byte[] {(byte) b}, 0, 1);
    }

    @Override
    public final void write(byte[] bytes) {
        write(bytes, 0, bytes.length);
    }

    @Override
    public abstract void write(byte[] bytes, int offset, int length);

    @Override
    public void close() {}

    /** A sink that writes to a stream, and on closing runs {@code ending} in place of closing that. */
    public static ByteSink of(OutputStream to, Runnable ending) {
        return new ByteSink() {
            @Override
            public void write(byte[] bytes, int offset, int length) {
                Streams.write(to, bytes, offset, length);
            }

            @Override
            public void close() {
                ending.run();
            }
        };
    }

    /** A sink that stops keeping bytes once the buffer holds more than {@code limit}. */
    public static ByteSink capped(ByteArrayOutputStream buffer, int limit) {
        return new ByteSink() {
            @Override
            public void write(byte[] bytes, int offset, int length) {
                buffer.write(bytes, offset, buffer.size() > limit ? 0 : length);
            }
        };
    }

    /** A sink that writes to two others and closes neither. */
    public static ByteSink both(ByteSink first, ByteSink second) {
        return new ByteSink() {
            @Override
            public void write(byte[] bytes, int offset, int length) {
                first.write(bytes, offset, length);
                second.write(bytes, offset, length);
            }
        };
    }
}
