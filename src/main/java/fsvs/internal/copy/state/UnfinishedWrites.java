package fsvs.internal.copy.state;

import fsvs.posix.HostFiles;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.SealedFile;
import fsvs.spool.Spool;
import fsvs.tree.TreePath;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;

/**
 * The paths that a restore, revert or undo had written when it was killed or failed. The tree is then half old and half new,
 * so automatic commits pass over them until a person has repeated the command, reverted them or committed them.
 */
public final class UnfinishedWrites {
    private static final SealedFile FORMAT = new SealedFile("unfinished", 1, "Remove it.");
    static final String REASON =
            "was written by a restore, revert or undo that did not finish; run that again, or commit by hand";

    private final String file;

    UnfinishedWrites(Spool spool) {
        this.file = spool.file("unfinished");
    }

    Set<TreePath> paths() {
        List<TreePath> stored = FORMAT.read(file, in -> in.list(Decoder::path));
        return stored == null ? new TreeSet<>() : new TreeSet<>(stored);
    }

    void add(Collection<TreePath> written) {
        Set<TreePath> paths = paths();
        if (paths.addAll(written)) {
            store(paths);
        }
    }

    /** Lets automatic commits take the paths that pass a test again. */
    public void forget(Predicate<TreePath> settled) {
        Set<TreePath> paths = paths();
        if (paths.removeIf(settled)) {
            store(paths);
        }
    }

    private void store(Set<TreePath> paths) {
        if (paths.isEmpty()) {
            HostFiles.remove(file);
        } else {
            FORMAT.write(file, new Encoder().list(paths, Encoder::path));
        }
    }
}
