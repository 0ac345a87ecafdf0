package fsvs.internal.svn.transfer;

import fsvs.content.ByteSink;
import fsvs.content.Streams;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Writes Subversion's dump format, version 3: whole texts, and of properties only those that change. */
public final class DumpWriter implements RevisionSink {
    static final String VERSION = "SVN-fs-dump-format-version";
    static final String UUID_HEADER = "UUID";
    static final String REVISION = "Revision-number";
    static final String PATH = "Node-path";
    static final String KIND = "Node-kind";
    static final String ACTION = "Node-action";
    static final String ORIGIN_REVISION = "Node-copyfrom-rev";
    static final String ORIGIN_PATH = "Node-copyfrom-path";
    static final String PROPERTY_DELTA = "Prop-delta";
    static final String PROPERTY_LENGTH = "Prop-content-length";
    static final String TEXT_LENGTH = "Text-content-length";
    static final String TEXT_MD5 = "Text-content-md5";
    static final String LENGTH = "Content-length";
    static final String PROPERTIES_END = "PROPS-END";

    private final OutputStream out;
    private final Monitor monitor;
    private long written;

    private final ByteSink counted = new ByteSink() {
        @Override
        public void write(byte[] bytes, int offset, int length) {
            Streams.write(out, bytes, offset, length);
            written += length;
            monitor.advance(0, length);
        }
    };

    public DumpWriter(OutputStream out, String uuid, Monitor monitor) {
        this.out = out;
        this.monitor = monitor;
        counted.write(OsText.encode(header(VERSION, 3) + "\n" + header(UUID_HEADER, uuid) + "\n"));
    }

    /** The bytes so far. */
    public long written() {
        return written;
    }

    private static String header(String name, Object value) {
        return name + ": " + value + "\n";
    }

    @Override
    public void begin(long revision, Map<String, Bytes> properties) {
        byte[] block = block(NodeChange.between(Map.of(), properties));
        counted.write(OsText.encode(header(REVISION, revision) + header(PROPERTY_LENGTH, block.length)
                + header(LENGTH, block.length) + "\n"));
        counted.write(block);
        counted.write('\n');
    }

    @Override
    public void node(NodeChange change) {
        StringBuilder headers = new StringBuilder(header(PATH, change.path()));
        if (change.action() != NodeChange.Action.DELETE) {
            headers.append(header(KIND, change.type().name().toLowerCase(Locale.ROOT)));
        }
        headers.append(header(ACTION, change.action().name().toLowerCase(Locale.ROOT)));
        NodeChange.Origin origin = change.origin();
        if (origin != null) {
            headers.append(header(ORIGIN_REVISION, origin.revision())).append(header(ORIGIN_PATH, origin.path()));
        }
        byte[] block = change.properties().isEmpty() ? new byte[0] : block(change.properties());
        if (block.length > 0) {
            headers.append(header(PROPERTY_DELTA, true)).append(header(PROPERTY_LENGTH, block.length));
        }
        NodeChange.Text text = change.text();
        long length = text == null ? 0 : text.length();
        if (text != null) {
            Md5 md5 = text.md5();
            headers.append(header(TEXT_LENGTH, length)).append(md5 == null ? "" : header(TEXT_MD5, md5));
        }
        if (block.length > 0 || text != null) {
            headers.append(header(LENGTH, block.length + length));
        }
        counted.write(OsText.encode(headers + "\n"));
        counted.write(block);
        long start = written;
        if (text != null) {
            text.writeTo(counted);
        }
        if (written - start != length) {
            throw new Failure("The repository is damaged: /" + change.path()
                    + " is not as long as it says. Check it with \"svnadmin verify\".");
        }
        counted.write('\n');
    }

    private static byte[] block(Map<String, Optional<Bytes>> properties) {
        ByteArrayOutputStream block = new ByteArrayOutputStream();
        properties.forEach((name, value) -> {
            field(block, value.isPresent() ? 'K' : 'D', OsText.encode(name));
            value.ifPresent(present -> field(block, 'V', present.toArray()));
        });
        block.writeBytes(OsText.encode(PROPERTIES_END + "\n"));
        return block.toByteArray();
    }

    private static void field(ByteArrayOutputStream block, char letter, byte[] bytes) {
        block.writeBytes(OsText.encode(letter + " " + bytes.length + "\n"));
        block.writeBytes(bytes);
        block.write('\n');
    }

    @Override
    public void end() {
        monitor.advance(1, 0);
    }
}
