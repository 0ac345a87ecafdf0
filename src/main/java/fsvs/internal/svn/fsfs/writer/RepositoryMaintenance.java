package fsvs.internal.svn.fsfs.writer;

import fsvs.internal.svn.fsfs.HashFormat;
import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** What an administrator does to a local repository beside committing. Like {@code svnadmin}, it runs no hook. */
public record RepositoryMaintenance(RepositoryLocks locks) {
    /** Sets properties of a revision in one step; an empty optional removes one. */
    public void changeProperties(long revision, Map<String, Optional<Bytes>> changes) {
        RepositoryFolder folder = locks.folder();
        whileLocked(() -> {
            Map<String, Bytes> stored = folder.looseProperties(revision);
            if (stored == null) {
                throw new Failure("The properties of revision " + revision + " of \"" + folder.root()
                        + "\" are packed or damaged, so they cannot be changed.");
            }
            Map<String, Bytes> all = new TreeMap<>(stored);
            changes.forEach((name, value) -> all.compute(name, (key, old) -> value.orElse(null)));
            String file = folder.propertiesFile(revision);
            HostFiles.replace(file, folder.modeOf(file), HashFormat.format(all));
        });
    }

    /** Gives the repository another UUID. The second line, which tells copies of one repository apart, stays. */
    public void changeUuid(String uuid) {
        RepositoryFolder folder = locks.folder();
        whileLocked(() -> {
            String lines = RepositoryFolder.text(folder.db("uuid"));
            folder.replaceLine("uuid", (uuid + lines.substring(lines.indexOf('\n'))).strip());
        });
    }

    /** Runs some work during which no program can make a revision. */
    public void whileLocked(Runnable work) {
        try (OpenFile _ = locks.forWriting()) {
            work.run();
        }
    }
}
