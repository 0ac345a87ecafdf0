package fsvs.repository;

import fsvs.internal.svn.session.Sessions;
import fsvs.posix.Directory;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import java.io.File;
import java.util.Objects;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.io.SVNRepositoryFactory;

/** Finds and creates repositories on this machine. */
public final class LocalRepositories {
    private LocalRepositories() {}

    /** The file:// URL of a directory. */
    public static String urlOf(String directory) {
        StringBuilder url = new StringBuilder("file://");
        directory
                .codePoints()
                .forEach(c -> url.append(
                        c == '%' || c == ' ' || c == ',' ? "%" + Integer.toHexString(c) : Character.toString(c)));
        return url.toString();
    }

    /** Creates an empty repository that only this user can enter. It appears whole or not at all; one that exists is kept. */
    public static void create(String directory) {
        if (HostFiles.exists(directory + "/db/current")) {
            return;
        }
        String parent = HostPaths.parent(directory);
        Bytes unfinished = Bytes.of(HostPaths.name(directory) + ".new");
        HostFiles.makeDirectories(parent, 0700, 0755);
        HostFiles.removeTree(parent + "/" + unfinished);
        HostFiles.makeDirectories(parent + "/" + unfinished, 0700, 0700);
        Sessions.prepare();
        try (Directory folder = Directory.open(parent)) {
            // The last but one asks for the newest format, which compresses with LZ4.
            SVNRepositoryFactory.createLocalRepository(
                    new File(parent + "/" + unfinished), null, false, false, false, false, false, false, true, false);
            if (Objects.requireNonNullElse(HostFiles.read(parent + "/" + unfinished + "/db/format"), new byte[0]).length
                    == 0) {
                throw new Failure("Cannot create the repository \"" + directory + "\". Is the disk full?");
            }
            folder.syncFileSystem();
            folder.rename(unfinished, Bytes.of(HostPaths.name(directory)));
            folder.sync();
        } catch (SVNException e) {
            throw new RepositoryFailure(directory, e);
        }
    }
}
