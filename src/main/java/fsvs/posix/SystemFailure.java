package fsvs.posix;

import fsvs.tree.Bytes;
import fsvs.tree.Failure;

/** A system call that failed. */
public final class SystemFailure extends Failure {
    private static final long serialVersionUID = 1L;

    private final String action;
    private final int errno;

    SystemFailure(String action, String path, int errno) {
        super("Cannot " + action + " " + shown(path) + ": " + Libc.describe(errno) + ".");
        this.action = action;
        this.errno = errno;
    }

    /** The path for a message. A temporary name would tell the user nothing, so its directory is named. */
    private static String shown(String path) {
        int slash = path.lastIndexOf('/');
        return slash >= 0 && TemporaryNames.matches(Bytes.of(path.substring(slash + 1)))
                ? "a file in \"" + path.substring(0, Math.max(1, slash)) + "\""
                : "\"" + path + "\"";
    }

    /** The same failure with another path in its message. */
    SystemFailure about(String path) {
        return new SystemFailure(action, path, errno);
    }

    /** The failure of a write to a pipe that nobody reads any more. */
    public static SystemFailure brokenPipe(String destination) {
        return new SystemFailure("write to", destination, Errno.EPIPE);
    }

    /** Whether the error is one of the given {@link Errno} values. */
    public boolean is(int... errnos) {
        for (int candidate : errnos) {
            if (candidate == errno) {
                return true;
            }
        }
        return false;
    }
}
