package fsvs.internal.copy.state;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.ContentSource;
import fsvs.install.Installed;
import fsvs.install.Installer;
import fsvs.install.Keeper;
import fsvs.install.Step;
import fsvs.internal.copy.watcher.ObservedEdits;
import fsvs.internal.settings.CopyLocation;
import fsvs.posix.Stat;
import fsvs.spool.Journal;
import fsvs.spool.Spool;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.io.InputStream;
import java.util.Collection;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The part of a {@link LockedCopy} that writes into the tree. No step is carried out before {@link OnlyCopyGuard} has
 * seen it.
 */
public final class TreeWriter {
    private final OpenCopy open;
    private final CopyLocation place;
    private final LockedCopy edit;

    TreeWriter(OpenCopy open, LockedCopy edit) {
        this.open = open;
        this.place = open.place();
        this.edit = edit;
    }

    static String journalOf(Spool spool) {
        return spool.file("install");
    }

    private Installer installer(Disk disk) {
        return new Installer(disk, journalOf(place.spool()), place.monitor(), true);
    }

    /** Tidies up after an interrupted installation, and returns the steps that took effect. It moves no base. */
    public Map<TreePath, Installed> tidy(Disk disk) {
        Map<TreePath, Installed> done = installer(disk).recover();
        // What an update has written becomes the base, and so is no change that could be committed.
        if (!done.isEmpty() && !place.hasJournal()) {
            edit.unfinishedWrites().add(done.keySet());
        }
        return done;
    }

    /** Applies the steps of an update or checkout, and records those that took effect, even if it then fails. */
    public Installer.Outcome install(Journal journal, Collection<Step> steps, ContentSource source, AllowedLoss loss) {
        Disk disk = edit.view().disk();
        protect(disk, steps, loss);
        if (!steps.isEmpty()) {
            edit.saveJournal(journal);
        }
        Installer.Outcome outcome;
        try {
            outcome = installer(disk).apply(steps, source);
        } catch (RuntimeException e) {
            try {
                edit.recover();
            } catch (RuntimeException nextCommandWill) {
                e.addSuppressed(nextCommandWill);
            }
            throw e;
        }
        new Settlement(edit, journal).ofUpdate(outcome.done());
        edit.clearJournals();
        return outcome;
    }

    /** Applies steps that move no base. */
    public Installer.Outcome apply(Disk disk, Collection<Step> steps, ContentSource source, AllowedLoss loss) {
        protect(disk, steps, loss);
        try {
            return installer(disk).applyAndForget(steps, source);
        } catch (RuntimeException e) {
            try {
                Stream<Step> acted = steps.stream().filter(step -> hasActed(step, disk));
                edit.unfinishedWrites().add(acted.map(Step::path).toList());
            } catch (Failure diskIsFull) {
                e.addSuppressed(diskIsFull);
            }
            throw e;
        }
    }

    private static boolean hasActed(Step step, Disk disk) {
        Found before = step.expected();
        Stat now = disk.stat(step.path());
        return before == null ? now != null : now == null || !now.sameVersion(before.stat());
    }

    /** Applies steps that only set metadata. */
    void adjust(Disk disk, Collection<Step> steps) {
        edit.noteWritten(
                steps.stream().limit(ObservedEdits.LIMIT).map(Step::path).toList());
        installer(disk).applyAndForget(steps, ContentSource.reading(path -> InputStream.nullInputStream()));
    }

    private void protect(Disk disk, Collection<Step> steps, AllowedLoss loss) {
        edit.secrets().expect(steps);
        edit.owners().expect(steps);
        edit.noteWritten(
                steps.stream().limit(ObservedEdits.LIMIT).map(Step::path).toList());
        keep(disk, new OnlyCopyGuard(open::view, loss).onlyCopies(steps), place.monitor());
    }

    /** Saves local versions, and tells the monitor where. */
    public void keep(Disk disk, Collection<Found> entries, Monitor monitor) {
        Keeper.save(disk, entries, place.spool().file("saved"), monitor);
    }
}
