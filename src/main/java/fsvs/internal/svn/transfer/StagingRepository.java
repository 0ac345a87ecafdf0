package fsvs.internal.svn.transfer;

import static java.util.Objects.requireNonNull;

import fsvs.internal.svn.fsfs.writer.RepositoryMaintenance;
import fsvs.posix.Directory;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.repository.LocalRepositories;
import fsvs.repository.RawSession;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import java.util.List;
import java.util.Locale;

/**
 * A private repository that is being built beside the place that it may take. Closing it removes what is there, which
 * after an exchange is the old one. The caller keeps other processes away from the name.
 */
public final class StagingRepository implements AutoCloseable {
    private final String folder;
    private final RepositoryOpener connector;
    private final RawSession session;
    private final RevisionLoader loader;

    /** What one is built for. Its folder is the repository's, with a dot and this in lower case added. */
    public enum Purpose {
        PURGE,
        RECOVER,
        VERIFY;

        public String folderBeside(String repository) {
            return repository + "." + name().toLowerCase(Locale.ROOT);
        }
    }

    /** It replaces what an interrupted run has left. */
    public StagingRepository(String folder, RepositoryOpener connector) {
        this.folder = folder;
        this.connector = connector;
        discard(folder);
        LocalRepositories.create(folder);
        this.session = new RawSession(connector.open(LocalRepositories.urlOf(folder)));
        this.loader = new RevisionLoader(session);
    }

    /** Removes the folder of one, if it is there. */
    public static void discard(String folder) {
        if (HostFiles.exists(folder)) {
            HostFiles.removeTree(folder);
            HostFiles.sync(HostPaths.parent(folder));
        }
    }

    public RevisionSink sink() {
        return loader;
    }

    /** Ends the loading. The caller closes the result. */
    public LocalHistory finish(String uuid) {
        new RepositoryMaintenance(requireNonNull(session.repository().backend().locks())).changeUuid(uuid);
        return connector.history(folder);
    }

    /** Gives it a name in the same directory, which must be free. */
    public void publishAs(String repository) {
        try (Directory parent = Directory.open(HostPaths.parent(folder))) {
            if (!parent.renameIfAbsent(nameOf(folder), nameOf(repository))) {
                throw new Failure("\"" + repository + "\" is in the way. Move it away, and run the command again.");
            }
            parent.sync();
        }
    }

    /**
     * Takes the place of a repository in the same directory, with its hooks, settings and access rights, unless that has got a further
     * revision. A commit that waits for the old one's lock then misses its transaction, and fails.
     *
     * @param first runs once nothing else can stop the exchange
     */
    public void replace(LocalHistory old, Runnable first) {
        try (Directory parent = Directory.open(HostPaths.parent(folder))) {
            for (String settings : List.of("/hooks", "/conf")) {
                if (HostFiles.isDirectory(old.folder() + settings)) {
                    HostFiles.removeTree(folder + settings);
                    linkAll(old.folder() + settings, folder + settings);
                }
            }
            byte[] tuning = HostFiles.read(old.folder() + "/db/fsfs.conf");
            if (tuning != null) {
                HostFiles.replace(folder + "/db/fsfs.conf", 0600, tuning);
            }
            // Tried there and back in here, so that nothing is prepared for a file system that cannot.
            try (Directory own = Directory.open(folder)) {
                if (!own.exchange(Bytes.of("db"), Bytes.of("locks"))
                        || !own.exchange(Bytes.of("locks"), Bytes.of("db"))) {
                    throw new Failure("The file system of \"" + old.folder()
                            + "\" cannot swap two folders in one step, so nothing was changed.");
                }
                AccessRights.copy(old.folder(), folder);
                own.syncFileSystem();
            }
            old.whileUnchanged(() -> {
                first.run();
                if (!parent.exchange(nameOf(folder), nameOf(old.folder()))) {
                    throw new IllegalStateException("the exchange was refused");
                }
                parent.sync();
            });
        }
    }

    private static void linkAll(String source, String destination) {
        HostFiles.makeDirectories(destination, 0755, 0755);
        try (Directory from = Directory.open(source);
                Directory to = Directory.open(destination)) {
            for (Bytes name : from.list()) {
                if (requireNonNull(from.stat(name)).isDirectory()) {
                    linkAll(source + "/" + name, destination + "/" + name);
                } else {
                    from.link(name, to, name);
                }
            }
        }
    }

    private static Bytes nameOf(String path) {
        return Bytes.of(HostPaths.name(path));
    }

    @Override
    public void close() {
        loader.close();
        session.repository().close();
        discard(folder);
    }
}
