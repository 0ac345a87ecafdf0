package fsvs.internal.svn.fsfs.writer;

import fsvs.content.Streams;
import fsvs.internal.svn.fsfs.HashFormat;
import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.posix.Directory;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.OpenFile;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Puts the two files of a new revision in their places, and makes it current. The caller holds the write lock. */
final class RevisionPublisher {
    private final RepositoryFolder folder;
    private final long revision;
    private final String revisionFile;
    private final String propertiesFile;

    RevisionPublisher(RepositoryFolder folder, long revision) {
        this.folder = folder;
        this.revision = revision;
        this.revisionFile = folder.revisionFile(revision);
        this.propertiesFile = folder.propertiesFile(revision);
    }

    /**
     * Deals with files that already have the revision's names. Subversion would overwrite them, but they may be a commit
     * that a damaged {@code current} hides. So they go only with proof that they are none.
     */
    void clearTheWay(Monitor monitor) {
        if (folder.has(revision + 1) || HostFiles.exists(folder.packOf(revision) + "/pack")) {
            throw folder.hiddenRevision(revision);
        }
        if (HostFiles.exists(revisionFile)) {
            Map<String, Bytes> properties = wholeProperties();
            Bytes id = properties == null ? null : properties.get(LocalCommit.COMMIT_ID);
            if (properties == null) {
                // Whoever wrote it stopped before its properties, which come before "current".
                String aside =
                        folder.db("unfinished-" + revision + "-" + Instant.now().toEpochMilli());
                move(revisionFile, aside);
                monitor.note("An interrupted commit left a file for revision " + revision + ". It is now \"" + aside
                        + "\", and can be removed.");
            } else if (id == null || !TransactionClaim.isOpen(folder, id)) {
                throw folder.hiddenRevision(revision);
            }
        }
        withdraw();
    }

    private @Nullable Map<String, Bytes> wholeProperties() {
        byte[] bytes = HostFiles.read(propertiesFile);
        try {
            return bytes == null ? null : HashFormat.parse(bytes);
        } catch (IndexOutOfBoundsException | ArithmeticException cutOff) {
            return null;
        }
    }

    private void withdraw() {
        HostFiles.remove(revisionFile);
        HostFiles.remove(propertiesFile);
    }

    /** The properties go first, so that a revision file of ours is never found without the id that explains it. */
    void publish(OpenFile draft, Map<String, Bytes> properties, String currentLine) {
        // As in Subversion, both files take after the revision before.
        int mode = folder.modeOf(
                HostFiles.exists(folder.revisionFile(revision - 1))
                        ? folder.revisionFile(revision - 1)
                        : folder.packOf(revision - 1) + "/pack");
        try (OpenFile file = HostFiles.openOrCreate(draft.path() + "-properties")) {
            Streams.write(file.output(), HashFormat.format(properties));
            place(file, mode, propertiesFile);
            place(draft, mode, revisionFile);
            for (String placed : List.of(revisionFile, propertiesFile)) {
                HostFiles.sync(placed);
                HostFiles.sync(HostPaths.parent(placed));
            }
            folder.replaceLine("current", currentLine);
        } catch (Failure e) {
            if (folder.youngest() < revision) {
                withdraw();
            }
            throw e;
        }
    }

    private void place(OpenFile file, int mode, String destination) {
        if (folder.perShard() > 0 && revision % folder.perShard() == 0) {
            String shard = HostPaths.parent(destination);
            HostFiles.makeDirectories(shard, 0700, 0700);
            try (Directory directory = Directory.open(shard)) {
                if (directory.stat().uid() == Host.uid()) {
                    directory.chmod(folder.modeOf(HostPaths.parent(shard)));
                }
            }
            HostFiles.sync(HostPaths.parent(shard));
        }
        file.chmod(mode);
        move(file.path(), destination);
    }

    private static void move(String file, String destination) {
        try (Directory from = Directory.open(HostPaths.parent(file));
                Directory to = Directory.open(HostPaths.parent(destination))) {
            if (!from.moveIfAbsent(Bytes.of(HostPaths.name(file)), to, Bytes.of(HostPaths.name(destination)))) {
                throw new IllegalStateException(destination + " appeared under the write lock");
            }
        }
    }
}
