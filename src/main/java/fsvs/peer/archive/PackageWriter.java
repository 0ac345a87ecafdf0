package fsvs.peer.archive;

import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.content.Streams;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Instant;
import java.util.Map;
import java.util.function.Function;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;

/** Writes a package as a .tar.gz. */
public final class PackageWriter {
    private static final int BUFFER = 64 * 1024;

    private PackageWriter() {}

    /** Writes the orders and the contents that they name. One that has changed fails, and leaves the archive cut off. */
    public static void write(Orders orders, Function<Md5, InputStream> contents, OutputStream to, Monitor monitor) {
        byte[] history = orders.encode();
        if (history.length > Orders.HISTORY_LIMIT) {
            throw new Failure("The tree has too many entries for a package: its history is larger than the limit of "
                    + (Orders.HISTORY_LIMIT >> 20) + " MiB.");
        }
        try {
            TarArchiveOutputStream tar = new TarArchiveOutputStream(new GZIPOutputStream(to, BUFFER));
            tar.setBigNumberMode(TarArchiveOutputStream.BIGNUMBER_STAR);
            add(tar, Orders.TEXT, orders.text(history));
            add(tar, Orders.HISTORY, history);
            monitor.begin("Packing", orders.carried().size(), orders.carriedBytes());
            for (Map.Entry<Md5, Long> content : orders.carried().entrySet()) {
                begin(tar, Orders.CONTENT + content.getKey(), content.getValue());
                Hasher hasher = Hasher.plain();
                ByteSink both = ByteSink.both(hasher, ByteSink.of(tar, () -> {}));
                Streams.copy(contents.apply(content.getKey()), both, content.getValue(), monitor);
                if (!hasher.finish().md5().equals(content.getKey())) {
                    throw new Failure("A file changed while it was packed; run the command again.");
                }
                tar.closeArchiveEntry();
                monitor.advance(1, 0);
            }
            tar.close();
        } catch (IOException e) {
            throw e.getCause() instanceof Failure cause
                    ? cause
                    : new Failure("Cannot write the package: " + e.getMessage(), e);
        }
    }

    private static void add(TarArchiveOutputStream tar, String name, byte[] bytes) throws IOException {
        begin(tar, name, bytes.length);
        tar.write(bytes);
        tar.closeArchiveEntry();
    }

    private static void begin(TarArchiveOutputStream tar, String name, long size) throws IOException {
        TarArchiveEntry entry = new TarArchiveEntry(name);
        entry.setSize(size);
        entry.setMode(0100600);
        entry.setModTime(Instant.now().getEpochSecond() * 1000);
        tar.putArchiveEntry(entry);
    }
}
