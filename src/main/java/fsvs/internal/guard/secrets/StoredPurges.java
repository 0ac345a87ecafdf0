package fsvs.internal.guard.secrets;

import fsvs.config.UrlSpec;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.settings.CopyUrls;
import fsvs.internal.svn.fsfs.HashFormat;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.repository.RawSession;
import fsvs.repository.Repository;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the records of purges that concern a tree. */
public final class StoredPurges {
    static final String NOTE = "purged";

    private StoredPurges() {}

    /**
     * The paths that were purged from a copy's repository, or from the private one that it had before. It reads a few
     * small files, and opens no session.
     */
    static List<TreePath> pathsOf(CopyUrls urls) {
        CopyLocation place = urls.place();
        UrlSpec url = urls.target();
        String path = url == null ? null : url.localPath();
        String repositories = place.locations().repositories();
        TreePath inside = path == null ? null : HostPaths.within(repositories, HostPaths.real(path));
        TreePath trunk = TreePath.of("trunk");
        String own = place.locations().repositoryOf(place.root());
        List<TreePath> paths = new ArrayList<>();
        if (inside != null && !inside.isRoot()) {
            TreePath repository = TreePath.of(inside.names().getFirst());
            addPaths(repository.under(repositories), repository.relativize(inside), paths);
        }
        if (inside == null || !inside.under(repositories).equals(trunk.under(own))) {
            addPaths(own, trunk, paths);
        }
        PurgeRecord noted = inSpool(place);
        if (noted != null) {
            paths.addAll(noted.below(trunk));
        }
        return paths;
    }

    private static void addPaths(String repository, TreePath top, List<TreePath> paths) {
        PurgeRecord record = inRepository(repository);
        if (record != null) {
            paths.addAll(record.below(top));
        }
    }

    /** The paths that were purged from the tree at a URL, which need not be a working copy's. */
    public static List<TreePath> pathsOf(Repository repository) {
        RawSession session = new RawSession(repository);
        return PurgeRecord.of("", session.properties(0)).below(session.path());
    }

    /** All records on this machine: the spool's note, and those of the private repositories. */
    public static List<PurgeRecord> near(CopyLocation place) {
        String repositories = place.locations().repositories();
        return Stream.concat(
                        Stream.ofNullable(inSpool(place)),
                        HostFiles.list(repositories).stream()
                                .filter(name -> Md5.parse(name) != null)
                                .flatMap(name -> Stream.ofNullable(inRepository(HostPaths.join(repositories, name)))))
                .toList();
    }

    static @Nullable PurgeRecord inSpool(CopyLocation place) {
        String file = place.spool().file(NOTE);
        byte[] note = HostFiles.exists(file) ? HostFiles.read(file) : null;
        return note == null ? null : PurgeRecord.parse(file, note);
    }

    /** Null if the folder holds no repository that was purged. */
    private static @Nullable PurgeRecord inRepository(String folder) {
        String file = folder + "/db/revprops/0/0";
        byte[] stored = HostFiles.exists(file) ? HostFiles.read(file) : null;
        if (stored == null || !OsText.decode(stored).contains(RawSession.PURGE_ID)) {
            return null;
        }
        byte[] uuid = Objects.requireNonNullElse(HostFiles.read(folder + "/db/uuid"), new byte[0]);
        try {
            return PurgeRecord.of(OsText.decode(uuid).split("\n", 2)[0], HashFormat.parse(stored));
        } catch (IndexOutOfBoundsException | ArithmeticException e) {
            throw new Failure(
                    "\"" + file + "\" is damaged, so it is not known what was purged. Put it back from a backup.", e);
        }
    }
}
