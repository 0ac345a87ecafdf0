package fsvs.internal.sync.peer.archive;

import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.internal.base.io.ByteSource;
import fsvs.internal.sync.peer.history.PeerFormat;
import fsvs.posix.SystemFailure;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.archivers.tar.TarConstants;

/** Reads a package that anyone may have written. No name in the archive is ever used as a path. */
public final class PackageReader {
    private static final int BUFFER = 64 * 1024;

    /** Room for one member's header and padding, or for the archive's end. */
    private static final int SLACK = 64 * 1024;

    private final String name;
    private final long limit;
    private final Monitor monitor;
    private final Metered unzipped;
    private final TarArchiveInputStream tar;

    /** Stops a stream that gives more than was announced, as an endless tar header would. */
    private static final class Metered extends ByteSource {
        private final InputStream from;
        private long allowed;

        Metered(InputStream from) {
            this.from = from;
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            int count = from.read(into, offset, length);
            allowed -= Math.max(0, count);
            if (allowed < 0) {
                throw new IOException("more data than announced");
            }
            return count;
        }
    }

    /** A step that reads the archive. */
    private interface Reading<T> {
        T run() throws IOException;
    }

    /** Writes one content, and fails if it is damaged. */
    interface Copy {
        void to(OutputStream out) throws IOException;
    }

    /** Gives each content a place to be copied to. */
    interface Destination {
        void take(Md5 md5, Copy copy) throws IOException;
    }

    /** The limit is on the bytes of all contents together. The caller closes the stream. */
    public PackageReader(String name, InputStream from, long limit, Monitor monitor) {
        this.name = name;
        this.limit = limit;
        this.monitor = monitor;
        try {
            this.unzipped = new Metered(new GZIPInputStream(from, BUFFER));
        } catch (IOException e) {
            throw new Failure(name + " is not a package: it is no .tar.gz. If it is encrypted, decrypt it first.", e);
        }
        this.tar = new TarArchiveInputStream(unzipped);
    }

    public PackageIndex index() {
        return refusing(() -> {
            expect(PackageIndex.TEXT, 4L * PackageIndex.HISTORY_LIMIT);
            byte[] start =
                    tar.readNBytes(PackageIndex.firstLine(PeerFormat.FIRST).length());
            String line = OsText.decode(start);
            PeerFormat format = Stream.of(PeerFormat.values())
                    .filter(known -> line.equals(PackageIndex.firstLine(known)))
                    .findFirst()
                    .orElseThrow(() -> new Failure(
                            line.startsWith(PackageIndex.FORMAT)
                                    ? "It was written by a newer fsvs."
                                    : "Its order list is damaged."));
            Hasher text = Hasher.plain();
            text.write(start);
            tar.transferTo(text);
            expect(PackageIndex.HISTORY, PackageIndex.HISTORY_LIMIT);
            byte[] history = tar.readAllBytes();
            PackageIndex index = PackageIndex.decode(history, format);
            if (!text.finish().md5().equals(Md5.of(index.text(history)))) {
                throw new Failure("Its order list and its history disagree, so one is damaged.");
            }
            if (index.carriedBytes() > limit) {
                throw new Failure("It unpacks to " + index.carriedBytes() + " bytes, past the limit of " + limit
                        + "; --max-size raises that.");
            }
            return index;
        });
    }

    /** Checks the rest of the package, and keeps none of it. */
    public void check(PackageIndex index) {
        contents(index, (md5, copy) -> copy.to(OutputStream.nullOutputStream()));
    }

    /** Checks the rest of the package, and passes each content on. */
    void contents(PackageIndex index, Destination destination) {
        monitor.begin("Unpacking", index.carried().size(), index.carriedBytes());
        refusing(() -> {
            for (Md5 md5 : index.carried().keySet()) {
                expect(index.memberOf(md5), index.packedBytes(md5));
                destination.take(md5, out -> copy(index, md5, out));
            }
            unzipped.allowed = SLACK;
            TarArchiveEntry extra = tar.getNextEntry();
            if (extra != null) {
                throw unexpected(extra);
            }
            // The checksum of the whole is tested only at the very end.
            return unzipped.transferTo(OutputStream.nullOutputStream());
        });
    }

    private void copy(PackageIndex index, Md5 md5, OutputStream to) throws IOException {
        ByteSink verifier =
                index.verifier(md5, () -> new Failure("Its member " + index.memberOf(md5) + " is damaged."));
        monitor.advance(1, tar.transferTo(ByteSink.both(verifier, ByteSink.of(to, () -> {}))));
        verifier.close();
    }

    private void expect(String member, long mostBytes) throws IOException {
        unzipped.allowed = SLACK;
        TarArchiveEntry entry = tar.getNextEntry();
        if (entry == null) {
            throw new Failure("It lacks its member " + member + ".");
        }
        if (!entry.getName().equals(member) || entry.getLinkFlag() != TarConstants.LF_NORMAL || entry.isSparse()) {
            throw unexpected(entry);
        }
        if (entry.getSize() > mostBytes) {
            throw new Failure("Its member " + member + " is past the limit of " + mostBytes + " bytes.");
        }
        unzipped.allowed = entry.getSize();
    }

    private static Failure unexpected(TarArchiveEntry entry) {
        String shown = entry.getName().substring(0, Math.min(entry.getName().length(), 200));
        return new Failure("It holds " + (entry.isLink() || entry.isSymbolicLink() ? "the link" : "the member") + " \""
                + OsText.printable(shown, "") + "\", which has no place in a package.");
    }

    private <T> T refusing(Reading<T> reading) {
        try {
            return reading.run();
        } catch (SystemFailure e) {
            throw e;
        } catch (Failure e) {
            throw new Failure(name + " is refused, and nothing was changed. " + e.getMessage(), e);
        } catch (IOException | IllegalArgumentException e) {
            throw new Failure(name + " is refused, and nothing was changed. It is damaged or cut off.", e);
        }
    }
}
