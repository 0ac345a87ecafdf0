package fsvs.internal.sync.interchange;

import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.disk.Disk;
import fsvs.install.ContentSource;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.internal.guard.deletions.DeletionGuard;
import fsvs.internal.system.accounts.AccountFile;
import fsvs.internal.system.accounts.AccountNumbers;
import fsvs.internal.system.accounts.AccountTable;
import fsvs.posix.Host;
import fsvs.posix.HostPaths;
import fsvs.tree.Fidelity;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.InputStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Keeps each entry with its account while a peer, replica or manifest writes into a tree that holds this system's passwd and
 * group. Those write by the accounts that they began with, so closing this gives the entries the numbers of the new files.
 */
public final class PlainTreeOwners implements AutoCloseable {
    private final String root;
    private final Monitor monitor;
    private final @Nullable AccountTable before;
    private final Instant start = Host.fileClock();

    /** @param root a resolved path */
    public PlainTreeOwners(String root, Options options, OpenMode mode, Monitor monitor) {
        this.root = root;
        this.monitor = monitor;
        boolean concerned = mode == OpenMode.WRITE
                && Host.uid() == 0
                && !options.isOn(Option.NUMERIC_OWNER)
                && HostPaths.within(root, AccountFile.pathOf("", "passwd")) != null;
        this.before = concerned ? AccountTable.read("") : null;
    }

    @Override
    public void close() {
        AccountTable live = before == null ? null : AccountTable.read("");
        if (before == null || live == null || !before.isRenumberedIn(live)) {
            return;
        }
        try (Disk disk = new Disk(root, Fidelity.FULL)) {
            Installer.applyStandalone(
                    disk,
                    monitor,
                    () -> steps(disk, before, live),
                    ContentSource.reading(path -> InputStream.nullInputStream()));
        }
        before.warningsOfRenumbering(live).forEach(monitor::note);
    }

    /** Other file systems are not entered. */
    private List<Step> steps(Disk disk, AccountTable former, AccountTable live) {
        Set<TreePath> mounts =
                DeletionGuard.of(root, /* remembered= */ null, place -> false).mountPoints();
        List<Step> steps = new ArrayList<>();
        disk.walk(TreePath.ROOT, found -> {
            if (mounts.contains(found.path())) {
                return false;
            }
            Metadata onDisk = found.metadata();
            Metadata wanted = former.translate(onDisk, live);
            if (wanted.equals(onDisk)) {
                return true;
            }
            // An entry of an account that has only now arrived was written by its number, which cannot be told from the
            // old one.
            if (!found.stat().ctime().isBefore(start)
                    && (isNewAccount(onDisk.uid(), former.users(), live.users())
                            || isNewAccount(onDisk.gid(), former.groups(), live.groups()))) {
                monitor.note("WARNING: Check the owner of \""
                        + OsText.printable(found.path().under(root), "")
                        + "\": its number has passed from one account to a new one.");
            } else {
                steps.add(new Step.Adjust(found.entry().with(wanted), found));
            }
            return true;
        });
        return steps;
    }

    private static boolean isNewAccount(int id, AccountNumbers former, AccountNumbers live) {
        String name = live.name(id);
        return name != null && former.id(name) == null;
    }
}
