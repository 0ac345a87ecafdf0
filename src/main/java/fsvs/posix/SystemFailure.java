package fsvs.posix;

import fsvs.tree.Failure;

/** A system call that failed. */
public final class SystemFailure extends Failure {
    private static final long serialVersionUID = 1L;

    private final int errno;

    SystemFailure(String action, String path, int errno) {
        super("Cannot " + action + " \"" + path + "\": " + Libc.describe(errno) + ".");
        this.errno = errno;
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
