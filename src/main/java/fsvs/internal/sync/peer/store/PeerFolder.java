package fsvs.internal.sync.peer.store;

import fsvs.config.Option;
import fsvs.internal.sync.peer.history.KnownPeers;
import fsvs.internal.sync.peer.history.PeerReport;
import fsvs.internal.sync.peer.history.SeenEvents;
import fsvs.posix.Directory;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.posix.TemporaryNames;
import fsvs.spool.Lock;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Context;
import java.time.Duration;

/**
 * The folder in which a tree keeps what makes it a peer.
 *
 * @param root the tree's resolved path
 */
public record PeerFolder(String root) {
    public static final String NAME = ".fsvs-peer";

    private static final String PATTERNS = """
            # What this peer neither gives nor takes: one pattern a line, as in .gitignore or for "fsvs ignore".
            # *.swp
            """;

    /** Makes a directory a peer that knows nothing yet. */
    public static void create(Context context, String directory, String name) {
        String root = HostPaths.real(directory);
        if (!HostFiles.isDirectory(HostFiles.exists(root) ? root : HostPaths.parent(root))) {
            throw new Failure("Cannot use \"" + directory + "\": it is not a directory.");
        }
        PeerFolder folder = new PeerFolder(root);
        HostFiles.makeDirectories(folder.path(), 0700, 0755);
        try (Lock _ = folder.lock(context, "peer init")) {
            PeerState existing = PeerState.read(folder.stateFile());
            if (existing != null) {
                String old = existing.knownPeers.self().name();
                throw new Failure("\"" + directory + "\" is already the peer \"" + old
                        + "\". If it is a copy, give it a new name with \"--from " + old + "\".");
            }
            if (!HostFiles.exists(folder.patternFile())) {
                HostFiles.replace(folder.patternFile(), 0600, OsText.encode(PATTERNS));
            }
            new PeerState(new KnownPeers(PeerReport.fresh(name, SeenEvents.NONE)), VersionCatalog.empty())
                    .write(folder.stateFile());
        }
    }

    /** Whether a path is, or lies in, the state of this or a nested peer, or a file that is being written. */
    public static boolean isReserved(TreePath path) {
        return path.names().stream().anyMatch(name -> name.toString().equals(NAME) || TemporaryNames.matches(name));
    }

    /** Whether the tree is a peer. */
    public boolean exists() {
        return HostFiles.exists(stateFile());
    }

    private String path() {
        return HostPaths.join(root, NAME);
    }

    String file(String name) {
        return HostPaths.join(path(), name);
    }

    String stateFile() {
        return file("state");
    }

    String patternFile() {
        return file("ignore");
    }

    Lock lock(Context context, String purpose) {
        try (Directory top = Directory.open(root)) {
            // Files in it are written by path, so whoever controls the folder could aim those writes elsewhere.
            // FAT has no links to do that with.
            Stat folder = top.stat(Bytes.of(NAME));
            if (folder == null
                    || !folder.isDirectory()
                    || (folder.uid() != Host.uid() && folder.uid() != 0 && !top.isOnFat())) {
                throw new Failure(
                        "\"" + path() + "\" is a link or belongs to another user. Run the command as its owner.");
            }
        }
        Duration patience = Duration.ofSeconds(context.options().number(Option.LOCK_TIMEOUT));
        return Lock.take(file("lock"), purpose, patience, context.monitors().apply(context.options()));
    }
}
