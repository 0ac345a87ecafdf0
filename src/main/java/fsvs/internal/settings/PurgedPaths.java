package fsvs.internal.settings;

import fsvs.config.UrlSpec;
import fsvs.internal.svn.fsfs.HashFormat;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;

/**
 * The paths that a purge took out of a private repository. They count as ignored, so that only {@code add} sends one
 * again. The repository itself lists them: that changes in one step with the purge, travels with its mirrors, and stays
 * when the conf area or the spool goes back.
 */
public final class PurgedPaths {
    /** A property of revision 0, with a line for each path from the repository's root. */
    public static final String PROPERTY = "fsvs:purged";

    private PurgedPaths() {}

    /** It reads one small file, and opens no session. */
    public static List<TreePath> of(CopyUrls urls) {
        UrlSpec url = urls.target();
        String path = url == null ? null : url.localPath();
        String repositories = urls.place().locations().repositories();
        TreePath inside = path == null ? null : HostPaths.within(repositories, HostPaths.real(path));
        if (inside == null || inside.isRoot()) {
            return List.of();
        }
        TreePath repository = TreePath.of(inside.names().getFirst());
        String file = repository.under(repositories) + "/db/revprops/0/0";
        byte[] stored = HostFiles.exists(file) ? HostFiles.read(file) : null;
        if (stored == null || !OsText.decode(stored).contains(PROPERTY)) {
            return List.of();
        }
        TreePath top = repository.relativize(inside);
        List<TreePath> paths = new ArrayList<>();
        for (String line : listIn(file, stored).lines().toList()) {
            TreePath purged = TreePath.of(UrlSpec.percentDecoded(line));
            if (top.contains(purged) && !top.equals(purged)) {
                paths.add(top.relativize(purged));
            }
        }
        return paths;
    }

    private static String listIn(String file, byte[] stored) {
        try {
            return HashFormat.parse(stored).getOrDefault(PROPERTY, Bytes.EMPTY).toString();
        } catch (IndexOutOfBoundsException | ArithmeticException e) {
            throw new Failure(
                    "\"" + file + "\" is damaged, so it is not known what was purged. Put it back from a backup.", e);
        }
    }
}
