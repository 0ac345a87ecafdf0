package fsvs.install;

import fsvs.content.Streams;
import fsvs.tree.TreePath;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.function.Function;

/** Where the bytes of the files to install come from. */
public interface ContentSource {
    /** Takes one file's bytes. */
    interface Receiver {
        /** The stream for a file. Closing it says that the file is complete, so a source that fails leaves it open. */
        OutputStream open(TreePath path);
    }

    /** Delivers each of the files once, in any order, one at a time. A file that is left out is not installed. */
    void deliver(List<TreePath> paths, Receiver receiver);

    /** About how many bytes the files have, for the progress line; 0 if that is not known. */
    default long size(List<TreePath> paths) {
        return 0;
    }

    /**
     * Whether files can be asked for again after a failed delivery, whatever has happened to the tree meanwhile. Only then
     * is a full disk met by {@link LowSpaceOrdering making room}.
     */
    default boolean isRepeatable() {
        return false;
    }

    /** Whether an old version may go before its successor is written, where the disk has no room for both. */
    default boolean mayRemoveFirst() {
        return false;
    }

    /**
     * This source for a rollback that a person has asked for. An interruption may then leave a file missing, which only
     * suits a command whose repetition brings it back.
     */
    default ContentSource removingFirstIfNeeded() {
        ContentSource source = this;
        return new ContentSource() {
            @Override
            public void deliver(List<TreePath> paths, Receiver receiver) {
                source.deliver(paths, receiver);
            }

            @Override
            public long size(List<TreePath> paths) {
                return source.size(paths);
            }

            @Override
            public boolean isRepeatable() {
                return source.isRepeatable();
            }

            @Override
            public boolean mayRemoveFirst() {
                return true;
            }
        };
    }

    /** A source that opens each file when its turn comes. */
    static ContentSource reading(Function<TreePath, InputStream> opener) {
        return (paths, receiver) -> {
            for (TreePath path : paths) {
                InputStream from = opener.apply(path);
                OutputStream to = receiver.open(path);
                Streams.copy(from, to);
                Streams.close(to);
            }
        };
    }
}
