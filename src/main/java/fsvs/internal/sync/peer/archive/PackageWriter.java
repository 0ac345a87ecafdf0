package fsvs.internal.sync.peer.archive;

import fsvs.content.ByteSink;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Instant;
import java.util.function.BiConsumer;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;

/** Writes a package as a .tar.gz. */
public final class PackageWriter {
    private static final int BUFFER = 64 * 1024;

    private PackageWriter() {}

    /** Writes the orders and the contents that they name. One that has changed fails, and leaves the archive cut off. */
    public static void write(
            PackageIndex orders, BiConsumer<Md5, OutputStream> contents, OutputStream to, Monitor monitor) {
        byte[] history = orders.encode();
        if (history.length > PackageIndex.HISTORY_LIMIT) {
            throw new Failure("The tree has too many entries for a package: its history is larger than the limit of "
                    + (PackageIndex.HISTORY_LIMIT >> 20) + " MiB.");
        }
        try {
            TarArchiveOutputStream tar = new TarArchiveOutputStream(new GZIPOutputStream(to, BUFFER));
            tar.setBigNumberMode(TarArchiveOutputStream.BIGNUMBER_STAR);
            add(tar, PackageIndex.TEXT, orders.text(history));
            add(tar, PackageIndex.HISTORY, history);
            monitor.begin("Packing", orders.carried().size(), orders.carriedBytes());
            for (Md5 md5 : orders.carried().keySet()) {
                begin(tar, orders.memberOf(md5), orders.packedBytes(md5));
                ByteSink checker = orders.checker(
                        md5, () -> new Failure("A file changed while it was packed; run the command again."));
                contents.accept(md5, ByteSink.both(checker, ByteSink.of(tar, () -> {})));
                checker.close();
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
