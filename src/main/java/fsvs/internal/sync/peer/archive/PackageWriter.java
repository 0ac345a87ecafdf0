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

    /** Writes the index and the contents that it names. A changed file fails, and leaves the archive cut off. */
    public static void write(
            PackageIndex index, BiConsumer<Md5, OutputStream> contents, OutputStream to, Monitor monitor) {
        byte[] history = index.encode();
        if (history.length > PackageIndex.HISTORY_LIMIT) {
            throw new Failure("The tree has too many entries for a package: its history is larger than the limit of "
                    + (PackageIndex.HISTORY_LIMIT >> 20) + " MiB.");
        }
        try {
            TarArchiveOutputStream tar = new TarArchiveOutputStream(new GZIPOutputStream(to, BUFFER));
            tar.setBigNumberMode(TarArchiveOutputStream.BIGNUMBER_STAR);
            add(tar, PackageIndex.TEXT, index.text(history));
            add(tar, PackageIndex.HISTORY, history);
            monitor.begin("Packing", index.carried().size(), index.carriedBytes());
            for (Md5 md5 : index.carried().keySet()) {
                begin(tar, index.memberOf(md5), index.packedBytes(md5));
                ByteSink verifier = index.verifier(
                        md5, () -> new Failure("A file changed while it was packed; run the command again."));
                contents.accept(md5, ByteSink.both(verifier, ByteSink.of(tar, () -> {})));
                verifier.close();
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
