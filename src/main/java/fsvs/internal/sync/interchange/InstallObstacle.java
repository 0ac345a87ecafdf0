package fsvs.internal.sync.interchange;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.posix.Directory;
import fsvs.posix.SystemFailure;
import org.jspecify.annotations.Nullable;

/** Why the installer did not carry out a step. */
public enum InstallObstacle {
    /** A directory that should go still holds entries. */
    NOT_EMPTY,
    PARENT_MISSING,
    /** This user or file system cannot create such an entry. */
    NOT_CREATABLE,
    /** The path is no longer as the planner saw it, or cannot be read. */
    CHANGED;

    /** Finds out why a step was not done, by looking at the tree as the installation left it. */
    public static InstallObstacle of(Step step, Installer.Outcome outcome, Disk disk) {
        if (outcome.leftOut().contains(step.path())) {
            return NOT_CREATABLE;
        }
        try {
            if (removesDirectory(step) && holdsEntries(disk.directory(step.path()))) {
                return NOT_EMPTY;
            }
            return disk.directory(step.path().parent()) == null ? PARENT_MISSING : CHANGED;
        } catch (SystemFailure unreadable) {
            return CHANGED;
        }
    }

    /** Whether a step takes a directory away, for good or to make room for another kind of entry. */
    public static boolean removesDirectory(Step step) {
        Found old = step.expected();
        return old != null && old.isDirectory() && !(step instanceof Step.Adjust);
    }

    private static boolean holdsEntries(@Nullable Directory directory) {
        return directory != null && !directory.list().isEmpty();
    }
}
