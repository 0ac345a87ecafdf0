package fsvs.internal.svn.transfer;

import fsvs.config.UrlSpec;
import fsvs.internal.base.io.OnFailure;
import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.posix.HostPaths;
import fsvs.repository.Access;
import fsvs.repository.LocalRepositories;
import fsvs.repository.RawSession;
import fsvs.repository.Repository;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Opens repositories that are none of a working copy's URLs. */
public record RepositoryOpener(Access access, Duration silence) {
    public Repository open(String url) {
        return new Repository(UrlSpec.parse(url), access, silence);
    }

    /** The history of the repository whose folder this is. */
    public LocalHistory history(String folder) {
        Repository repository = open(LocalRepositories.urlOf(folder));
        return OnFailure.release(repository::close, () -> new LocalHistory(new RawSession(repository), folder));
    }

    public RepositoryOpener with(Monitor monitor) {
        return new RepositoryOpener(
                new Access(
                        access.configDirectory(),
                        access.user(),
                        access.password(),
                        access.environment(),
                        access.accounts(),
                        access.charset(),
                        access.prompt(),
                        monitor),
                silence);
    }

    /** The folder of the repository that a URL leads into; null for a server. */
    public static @Nullable String folderOf(UrlSpec url) {
        String path = url.localPath();
        if (path == null) {
            return null;
        }
        RepositoryFolder folder = RepositoryFolder.holding(HostPaths.real(path));
        if (folder == null) {
            throw new Failure(url.shown() + ": There is no repository there that this user can read.");
        }
        return folder.root();
    }
}
