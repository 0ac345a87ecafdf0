package fsvs.internal.sync.interchange;

import fsvs.internal.base.io.ByteSource;
import fsvs.posix.OpenFile;
import java.util.Iterator;
import java.util.List;

/** Some parts of a file as one stream. It ends early where the file does. Closing it leaves the file open. */
public final class FileRangeStream extends ByteSource {
    private final OpenFile file;
    private final Iterator<Span> spans;
    private long position;
    private long left;

    /** A part of a file. */
    public record Span(long start, long length) {}

    public FileRangeStream(OpenFile file, List<Span> spans) {
        this.file = file;
        this.spans = spans.iterator();
    }

    @Override
    public int read(byte[] into, int offset, int length) {
        while (left == 0 && spans.hasNext()) {
            Span span = spans.next();
            position = span.start();
            left = span.length();
        }
        int count = left == 0 ? 0 : file.readAt(position, into, offset, (int) Math.min(length, left));
        position += count;
        left -= count;
        return count == 0 && length > 0 ? -1 : count;
    }
}
