package fsvs.peer.exchange;

import fsvs.install.ContentSource;
import fsvs.peer.store.Peer;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.InputStream;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Where the bytes of another peer's files come from. */
public interface Supply {
    /** Whether a file is on offer at all. */
    boolean has(Md5 md5);

    /** The bytes of a file; null if it is no longer that version. */
    @Nullable
    InputStream open(Entry file);

    /** The tree of a peer that is open here. */
    static Supply of(Peer peer) {
        return new Supply() {
            @Override
            public boolean has(Md5 md5) {
                return true;
            }

            @Override
            public @Nullable InputStream open(Entry file) {
                return peer.read(file);
            }
        };
    }

    /** Feeds an installation. A file that is not to be had is left out. */
    static ContentSource feeding(Function<TreePath, @Nullable InputStream> opener) {
        return (paths, receiver) -> {
            for (TreePath path : paths) {
                InputStream from = opener.apply(path);
                if (from != null) {
                    ContentSource.reading(same -> from).deliver(List.of(path), receiver);
                }
            }
        };
    }
}
