package fsvs.internal.sync.manifest.source;

import static java.nio.charset.StandardCharsets.US_ASCII;

import fsvs.content.Streams;
import fsvs.posix.HostPaths;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.ProtocolException;
import java.net.URI;
import java.util.BitSet;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.commons.codec.net.URLCodec;

/** A web server as a source of ranges. One that ignores ranges is read once from the start of the file. */
final class HttpRangeSource implements RangeSource {
    /** The bytes of a path that need no escape. It is never changed. */
    private static final BitSet PLAIN = plainInUrls();

    private static final Pattern CONTENT_RANGE = Pattern.compile("bytes (\\d{1,18})-(\\d{1,18})/(\\d{1,18}|\\*)");

    private final String base;

    private final WebClient web = new WebClient();

    HttpRangeSource(String url) {
        base = HostPaths.join(WebClient.checked(url).toString(), "");
    }

    @Override
    public Ranges open(TreePath path, long size) {
        return new Download(
                base + new String(URLCodec.encodeUrl(PLAIN, path.bytes().toArray()), US_ASCII), size);
    }

    private static BitSet plainInUrls() {
        BitSet plain = new BitSet();
        IntStream.range(0, 0x80)
                .filter(c -> Character.isLetterOrDigit(c) || "/-._~".indexOf(c) >= 0)
                .forEach(plain::set);
        return plain;
    }

    @Override
    public void close() {}

    private final class Download implements Ranges {
        private final String url;
        private final long size;
        private final byte[] buffer;
        private InputStream body = InputStream.nullInputStream();

        /** The part of the file that the open response has yet to deliver. */
        private long position;

        private long end;
        private long received;

        Download(String url, long size) {
            this.url = url;
            this.size = size;
            this.buffer = new byte[Math.clamp(size, 1, 128 * 1024)];
        }

        @Override
        public void copy(long offset, long length, OutputStream to) {
            try {
                for (long next = offset; next < offset + length; next = position) {
                    if (next >= end) {
                        request(next, offset + length);
                    }
                    pass(next - position, OutputStream.nullOutputStream());
                    pass(Math.min(end, offset + length) - position, to);
                }
            } catch (EOFException | ProtocolException e) {
                throw new Unavailable(WebClient.described(url, e));
            } catch (IOException e) {
                throw new Failure(WebClient.described(url, e), e);
            }
        }

        private void pass(long length, OutputStream to) throws IOException {
            for (long stop = position + length; position < stop; ) {
                int count = body.read(buffer, 0, (int) Math.min(buffer.length, stop - position));
                if (count < 0) {
                    throw new EOFException("the answer ends after " + position + " of " + size + " bytes");
                }
                Streams.write(to, buffer, 0, count);
                position += count;
                received += count;
            }
        }

        private void request(long from, long until) throws IOException {
            body.close();
            HttpURLConnection connection = web.get(
                    URI.create(url),
                    until - from < size ? Map.of("Range", "bytes=" + from + "-" + (until - 1)) : Map.of());
            body = connection.getInputStream();
            long total = connection.getContentLengthLong();
            position = 0;
            end = size;
            if (connection.getResponseCode() == HttpURLConnection.HTTP_PARTIAL) {
                Matcher range = CONTENT_RANGE.matcher(String.valueOf(connection.getHeaderField("Content-Range")));
                if (!range.matches()
                        || Long.parseLong(range.group(1)) > from
                        || Long.parseLong(range.group(2)) < from) {
                    throw new ProtocolException("the server sent another range than was asked for");
                }
                position = Long.parseLong(range.group(1));
                end = Long.parseLong(range.group(2)) + 1;
                total = range.group(3).equals("*") ? -1 : Long.parseLong(range.group(3));
            }
            if (total >= 0 && total != size) {
                throw RangeSource.wrongSize(url, total, size);
            }
        }

        @Override
        public long received() {
            return received;
        }

        @Override
        public void close() {
            try {
                body.close();
            } catch (IOException e) {
                throw new Failure("Cannot fetch " + url + ": " + e.getMessage() + ".", e);
            }
        }
    }
}
