package fsvs.install;

import fsvs.disk.Disk;
import fsvs.internal.base.packed.PathMap;
import fsvs.posix.Stat;
import fsvs.posix.TemporaryNames;
import fsvs.spool.SealedFile;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** The intents of one installation in path order, with the token that names its temporary files. */
record InstallJournal(long token, List<InstallIntent> intents) {
    private static final SealedFile FORMAT =
            new SealedFile("install", 1, "Remove it, or in a working copy run \"fsvs sync-repos\".");

    /** The intents of the steps, and one for each existing directory that they change without a step of its own. */
    static InstallJournal of(NavigableMap<TreePath, Step> steps, Disk disk) {
        PathMap<InstallIntent> intents = new PathMap<>(new InstallPackings.Intents());
        Set<TreePath> parents = new HashSet<>();
        for (Step step : steps.values()) {
            intents.put(step.path(), InstallIntent.of(step));
            TreePath parent = step.path().parent();
            boolean unplanned = !(step instanceof Step.Adjust) && parents.add(parent) && !steps.containsKey(parent);
            Stat stat = unplanned ? disk.stat(parent) : null;
            if (stat != null && stat.isDirectory()) {
                intents.put(
                        parent,
                        new InstallIntent(parent, InstallIntent.Action.KEEP, null, InstallIntent.Before.of(stat)));
            }
        }

        return new InstallJournal(ThreadLocalRandom.current().nextLong(), intents.asList());
    }

    /** The name under which the entry of an intent is written. */
    Bytes temporary(int index) {
        return TemporaryNames.of(token, index);
    }

    /** The name of the complete copy that is kept while a bind-mounted file is written in place. */
    Bytes spare(int index) {
        return TemporaryNames.of(token, -1 - index);
    }

    void write(String file) {
        FORMAT.stream(file, to -> to.number(token).list(intents, (out, intent) -> intent.encode(out)));
    }

    static @Nullable InstallJournal read(String file) {
        return FORMAT.read(file, in -> new InstallJournal(in.number(), in.lazyList(InstallIntent::decode)));
    }
}
