package fsvs.internal.copy.watcher;

import fsvs.posix.HostFiles;
import fsvs.spool.Encoder;
import fsvs.spool.SealedFile;
import fsvs.spool.Spool;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * The renames that a watcher has seen and no commit has taken in yet. A secret is known by its path, so a commit needs them
 * to know it under its new one. The watcher holds no lock of the copy, and so cannot note that itself.
 */
public final class ObservedRenames {
    private static final SealedFile FORMAT = new SealedFile("renames", 1, "Remove it.");
    private static final String FILE = "renames";

    private final Spool spool;
    private final List<Rename> renames;
    private boolean changed;

    /** An entry has gone from one path to another. */
    public record Rename(TreePath source, TreePath destination) {}

    /** As they were last stored. A watcher stores them before it answers {@link WatcherLink#live}. */
    public ObservedRenames(Spool spool) {
        this.spool = spool;
        List<Rename> stored = FORMAT.read(spool.file(FILE), in -> in.list(one -> new Rename(one.path(), one.path())));
        this.renames = new ArrayList<>(stored == null ? List.of() : stored);
    }

    /** Oldest first. */
    public List<Rename> all() {
        return Collections.unmodifiableList(renames);
    }

    public void add(TreePath source, TreePath destination) {
        if (renames.size() < ObservedEdits.LIMIT) {
            changed |= renames.add(new Rename(source, destination));
        }
    }

    public void dropFirst(int count) {
        renames.subList(0, count).clear();
        changed |= count > 0;
    }

    /** Only the holder of the watcher's lock may. */
    public void store() {
        if (changed && renames.isEmpty()) {
            HostFiles.remove(spool.file(FILE));
        } else if (changed) {
            FORMAT.write(
                    spool.file(FILE),
                    new Encoder()
                            .list(renames, (out, one) -> out.path(one.source()).path(one.destination())));
        }
        changed = false;
    }
}
