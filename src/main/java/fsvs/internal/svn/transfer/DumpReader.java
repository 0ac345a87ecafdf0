package fsvs.internal.svn.transfer;

import static java.util.Objects.requireNonNull;

import fsvs.content.ByteSink;
import fsvs.posix.HostFiles;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.security.MessageDigest;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads what {@link DumpWriter} wrote. SVNKit's parser takes a dump that is cut off for a whole one. */
public final class DumpReader {
    private static final int LONGEST_LINE = 1 << 20;
    private static final int MOST_HEADERS = 32;

    private final InputStream in;
    private final String name;

    /** @param name for messages */
    public DumpReader(InputStream in, String name) {
        this.in = new BufferedInputStream(in, 1 << 16);
        this.name = name;
    }

    /** Passes on the revisions {@code first} to {@code last}, with which the dump must begin; returns its UUID. */
    public String replay(long first, long last, RevisionSink sink) {
        String uuid = "3".equals(headers().get(DumpWriter.VERSION)) ? headers().get(DumpWriter.UUID_HEADER) : null;
        if (uuid == null || !uuid.matches("[0-9A-Fa-f-]{1,64}")) {
            throw damaged("it does not begin as a piece of a mirror does");
        }
        Map<String, String> next = headers();
        for (long revision = first; revision <= last; revision++) {
            if (number(next, DumpWriter.REVISION) != revision) {
                throw damaged("revision " + revision + " is not in its place");
            }
            Map<String, Bytes> properties = new TreeMap<>();
            properties(next).forEach((key, value) -> value.ifPresent(present -> properties.put(key, present)));
            sink.begin(revision, properties);
            for (next = headers(); next.containsKey(DumpWriter.PATH); next = headers()) {
                node(next, sink);
            }
            sink.end();
        }
        return uuid;
    }

    private void node(Map<String, String> headers, RevisionSink sink) {
        NodeChange.Action action = word(headers, DumpWriter.ACTION, NodeChange.Action.values());
        if (headers.containsKey("Text-delta")
                || headers.containsKey(DumpWriter.PROPERTY_LENGTH) != headers.containsKey(DumpWriter.PROPERTY_DELTA)) {
            throw damaged("another program wrote it");
        }
        TreePath path = TreePath.of(requireNonNull(headers.get(DumpWriter.PATH)));
        NodeChange.Type type = action == NodeChange.Action.DELETE
                ? NodeChange.Type.FILE
                : word(headers, DumpWriter.KIND, NodeChange.Type.values());
        if (path.isRoot() && (action != NodeChange.Action.CHANGE || type != NodeChange.Type.DIR)) {
            throw damaged("it replaces the root");
        }
        String source = headers.get(DumpWriter.ORIGIN_PATH);
        NodeChange.Origin origin = source == null
                ? null
                : new NodeChange.Origin(TreePath.of(source), number(headers, DumpWriter.ORIGIN_REVISION));
        Map<String, Optional<Bytes>> properties = properties(headers);
        Md5 md5 = Md5.parse(headers.getOrDefault(DumpWriter.TEXT_MD5, ""));
        boolean hasText = headers.containsKey(DumpWriter.TEXT_LENGTH);
        DumpedText text = hasText ? new DumpedText(path, number(headers, DumpWriter.TEXT_LENGTH), md5) : null;
        sink.node(new NodeChange(path, action, type, origin, properties, text));
        if (text != null && !text.read) {
            text.writeTo(ByteSink.of(OutputStream.nullOutputStream(), () -> {}));
        }
    }

    private <T extends Enum<T>> T word(Map<String, String> headers, String header, T[] choices) {
        return Stream.of(choices)
                .filter(choice -> choice.name().equalsIgnoreCase(headers.get(header)))
                .findFirst()
                .orElseThrow(() -> damaged("a node has no valid " + header));
    }

    private long number(Map<String, String> headers, String header) {
        return number(headers.getOrDefault(header, ""), header);
    }

    private long number(String text, String what) {
        if (!text.matches("[0-9]{1,18}")) {
            throw damaged("a valid " + what + " is missing");
        }
        return Long.parseLong(text);
    }

    /** The next block of headers; empty at the end. */
    private Map<String, String> headers() {
        Map<String, String> headers = new HashMap<>();
        for (String line = line(); line != null; line = line()) {
            int colon = line.indexOf(": ");
            if (line.isEmpty() && !headers.isEmpty()) {
                return headers;
            } else if (colon > 0 && headers.size() < MOST_HEADERS) {
                headers.put(line.substring(0, colon), line.substring(colon + 2));
            } else if (!line.isEmpty()) {
                throw damaged("a header is garbled");
            }
        }
        if (!headers.isEmpty()) {
            throw cutOff();
        }
        return headers;
    }

    private Map<String, Optional<Bytes>> properties(Map<String, String> headers) {
        Map<String, Optional<Bytes>> properties = new TreeMap<>();
        if (headers.containsKey(DumpWriter.PROPERTY_LENGTH)) {
            for (String line = line(); !DumpWriter.PROPERTIES_END.equals(line); line = line()) {
                boolean removed = line != null && line.startsWith("D ");
                String key = field(line, removed ? "D " : "K ").toString();
                properties.put(key, removed ? Optional.empty() : Optional.of(field(line(), "V ")));
            }
        }
        return properties;
    }

    private Bytes field(@Nullable String line, String start) {
        long length = number(line != null && line.startsWith(start) ? line.substring(2) : "", "length of a property");
        if (length > HostFiles.READ_LIMIT) {
            throw damaged("a property is longer than " + (HostFiles.READ_LIMIT >> 20) + " MiB");
        }
        byte[] bytes = bytes((int) length);
        if (!"".equals(line())) {
            throw cutOff();
        }
        return Bytes.of(bytes);
    }

    private byte[] bytes(int length) {
        try {
            byte[] bytes = in.readNBytes(length);
            if (bytes.length < length) {
                throw cutOff();
            }
            return bytes;
        } catch (IOException e) {
            throw unreadable(e);
        }
    }

    /** Null at the end. */
    private @Nullable String line() {
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        try {
            for (int next = in.read(); next != '\n'; next = in.read()) {
                if (next < 0 && line.size() == 0) {
                    return null;
                } else if (next < 0 || line.size() > LONGEST_LINE) {
                    throw cutOff();
                }
                line.write(next);
            }
        } catch (IOException e) {
            throw unreadable(e);
        }
        return OsText.decode(line.toByteArray());
    }

    private Failure unreadable(IOException cause) {
        return new Failure("Cannot read \"" + name + "\": " + cause.getMessage(), cause);
    }

    private Failure cutOff() {
        return damaged("it is cut off or garbled");
    }

    private Failure damaged(String cause) {
        return new Failure("\"" + name + "\" is damaged: " + cause + ".");
    }

    private final class DumpedText implements NodeChange.Text {
        private final TreePath path;
        private final long length;
        private final @Nullable Md5 md5;
        boolean read;

        DumpedText(TreePath path, long length, @Nullable Md5 md5) {
            this.path = path;
            this.length = length;
            this.md5 = md5;
        }

        @Override
        public long length() {
            return length;
        }

        @Override
        public @Nullable Md5 md5() {
            return md5;
        }

        @Override
        public void writeTo(ByteSink to) {
            read = true;
            MessageDigest digest = Md5.newDigest();
            for (long left = length; left > 0; ) {
                byte[] part = bytes((int) Math.min(left, 1 << 16));
                digest.update(part);
                to.write(part);
                left -= part.length;
            }
            if (md5 != null && !md5.equals(Md5.ofDigest(digest.digest()))) {
                throw damaged("the text of /" + path + " has another MD5");
            }
        }
    }
}
