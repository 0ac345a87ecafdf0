package fsvs.internal.sync.manifest.source;

import fsvs.content.Streams;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.posix.OpenFile;
import fsvs.posix.SystemFailure;
import fsvs.tree.Content;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A tree on this machine as a source of ranges. No symbolic link in it is followed. */
public final class DirectoryRangeSource implements RangeSource {
    private final Disk disk;

    public DirectoryRangeSource(String root) {
        disk = new Disk(root, Fidelity.BASIC);
    }

    @Override
    public Optional<Content> node(TreePath path) {
        return Optional.ofNullable(disk.find(path))
                .filter(found -> found.kind() == Kind.FIFO || found.kind().isDevice())
                .map(Found::content);
    }

    private @Nullable OpenFile openFile(TreePath path) {
        try {
            return disk.openFile(path);
        } catch (SystemFailure e) {
            throw new Unavailable(e.getMessage());
        }
    }

    @Override
    public Ranges open(TreePath path, long size) {
        OpenFile file = openFile(path);
        if (file == null) {
            throw new Unavailable("\"" + path.under(disk.root()) + "\" is missing or is not a regular file.");
        }
        long actual = file.stat().size();
        if (actual != size) {
            file.close();
            throw RangeSource.wrongSize(path.under(disk.root()), actual, size);
        }
        return new Ranges() {
            private final byte[] buffer = new byte[Math.clamp(size, 1, 128 * 1024)];
            private long received;

            @Override
            public void copy(long offset, long length, OutputStream to) {
                DirectoryRangeSource.copy(file, offset, length, buffer, to);
                received += length;
            }

            @Override
            public long received() {
                return received;
            }

            @Override
            public void close() {
                file.close();
            }
        };
    }

    public static void copy(OpenFile file, long offset, long length, byte[] buffer, OutputStream to) {
        for (long done = 0; done < length; ) {
            int count = file.readAt(offset + done, buffer, 0, (int) Math.min(buffer.length, length - done));
            if (count == 0) {
                throw new Unavailable("\"" + file.path() + "\" changed while it was read; run the command again.");
            }
            Streams.write(to, buffer, 0, count);
            done += count;
        }
    }

    @Override
    public void close() {
        disk.close();
    }
}
