package fsvs.manifest;

import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.io.OutputStream;

/** Where the files of a manifest are fetched from. */
interface Mirror extends AutoCloseable {
    /** One file of a mirror. */
    interface Ranges extends AutoCloseable {
        /** Writes exactly these bytes. Each range lies after the one before. */
        void copy(long offset, long length, OutputStream to);

        /** How many bytes were read from the mirror, wanted or not. */
        long received();

        @Override
        void close();
    }

    /** @param size what the manifest says; a file of another size is a failure */
    Ranges open(TreePath path, long size);

    @Override
    void close();

    static Failure wrongSize(String file, long actual, long listed) {
        return new Failure("\"" + file + "\" has " + actual + " bytes, but the manifest says " + listed
                + ". Get a current manifest.");
    }
}
