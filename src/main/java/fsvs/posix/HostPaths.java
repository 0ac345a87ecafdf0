package fsvs.posix;

import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Paths of this machine, as {@link OsText} strings. */
public final class HostPaths {
    private HostPaths() {}

    public static String join(String directory, String name) {
        return directory.endsWith("/") ? directory + name : directory + "/" + name;
    }

    /** The parent of an absolute path; the root is its own. */
    public static String parent(String path) {
        return path.substring(0, Math.max(1, path.lastIndexOf('/')));
    }

    public static String name(String path) {
        return path.substring(path.lastIndexOf('/') + 1);
    }

    public static String absolute(String path) {
        return path.startsWith("/") ? path : join(Host.workingDirectory(), path);
    }

    /** The absolute path with every symbolic link resolved, as far as it exists. */
    public static String real(String path) {
        return resolve(absolute(path), true);
    }

    /** Like {@link #real}, but a final symbolic link stands for itself unless a slash follows it. */
    public static String realParent(String path) {
        return resolve(absolute(path), path.endsWith("/"));
    }

    private static String resolve(String absolute, boolean followLast) {
        List<String> names = new ArrayList<>(List.of(absolute.split("/", -1)));
        String done = "/";
        int links = 0;
        while (!names.isEmpty()) {
            String name = names.removeFirst();
            if (name.equals("..")) {
                done = parent(done);
            } else if (!name.isEmpty() && !name.equals(".")) {
                String target = followLast || !names.isEmpty() ? readLink(join(done, name)) : null;
                if (target == null) {
                    done = join(done, name);
                } else if (++links > 40) {
                    throw new SystemFailure("resolve", absolute, Errno.ELOOP);
                } else {
                    names.addAll(0, List.of(target.split("/", -1)));
                    done = target.startsWith("/") ? "/" : done;
                }
            }
        }
        return done;
    }

    /** Null if the path is no symbolic link, or cannot be reached. */
    public static @Nullable String readLink(String path) {
        Bytes name = Bytes.of(path);
        if (name.length() >= Scratch.NAME_LIMIT) {
            return null;
        }
        Scratch scratch = Scratch.get();
        long length = Syscall.READLINKAT.call(
                scratch, Handle.AT_FDCWD, scratch.first(name), scratch.address(Scratch.DATA), Scratch.DATA_LIMIT);
        return length < 0 ? null : scratch.bytes(Scratch.DATA, (int) length).toString();
    }

    /** Where a resolved path lies within a resolved directory; null if it is outside. */
    public static @Nullable TreePath within(String directory, String path) {
        if (path.equals(directory)) {
            return TreePath.ROOT;
        }
        String prefix = join(directory, "");
        return path.startsWith(prefix) ? TreePath.of(path.substring(prefix.length())) : null;
    }
}
