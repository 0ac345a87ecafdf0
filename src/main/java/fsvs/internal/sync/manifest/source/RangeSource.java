package fsvs.internal.sync.manifest.source;

import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.tree.Content;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.Optional;

/** Where the files of a manifest are fetched from. */
public interface RangeSource extends AutoCloseable {
    /** One open file of the source. */
    interface Ranges extends AutoCloseable {
        /** Writes exactly these bytes. Each range lies after the one before. */
        void copy(long offset, long length, OutputStream to);

        /** How many bytes were read from the source, wanted or not. */
        long received();

        @Override
        void close();
    }

    /** A failure of one file, after which the others can still be fetched. */
    final class Unavailable extends Failure {
        private static final long serialVersionUID = 1L;

        public Unavailable(String message) {
            super(message);
        }
    }

    /** The source at a URL or in a directory, which must lie outside the tree at {@code root}. */
    static RangeSource at(String source, String root) {
        if (WebClient.isUrl(source)) {
            return new HttpRangeSource(source);
        }
        if (!HostFiles.isDirectory(source)) {
            throw new Failure(
                    "Cannot fetch from \"" + source + "\": it is neither a directory nor an http or https URL.");
        }
        String real = HostPaths.real(source);
        if (HostPaths.within(root, real) != null) {
            throw new Failure("Cannot fetch from \"" + source + "\": it lies in the tree that is to be changed.");
        }
        return new DirectoryRangeSource(real);
    }

    /** The device or FIFO at a path, where this kind of source can show one. */
    default Optional<Content> node(TreePath path) {
        return Optional.empty();
    }

    /** @param size what the manifest says; a file of another size is {@link Unavailable} */
    Ranges open(TreePath path, long size);

    @Override
    void close();

    static Failure wrongSize(String file, long actual, long listed) {
        return new Unavailable("\"" + file + "\" has " + actual + " bytes, but the manifest says " + listed
                + ". Get a current manifest.");
    }
}
