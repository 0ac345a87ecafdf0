package fsvs.internal.feature.mirror;

import fsvs.config.UrlSpec;
import fsvs.internal.svn.transfer.RepositoryOpener;
import fsvs.internal.svn.transfer.StagingRepository;
import fsvs.posix.HostFiles;
import fsvs.tree.Failure;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;
import java.util.stream.Collectors;

/** The examination of {@code doctor}: whether the history would outlive the tree's disk. */
public final class MirrorCheckup {
    private MirrorCheckup() {}

    /** What was found, or a failure with what is wrong. Having no mirror is no fault, but it is warned of. */
    public static String of(WorkingCopy copy) {
        UrlSpec url = copy.open().urls().target();
        String repository = url == null ? null : RepositoryOpener.folderOf(url);
        if (repository != null && HostFiles.exists(StagingRepository.Purpose.PURGE.folderBeside(repository))) {
            throw new Failure("A purge is running, or was interrupted, and \""
                    + StagingRepository.Purpose.PURGE.folderBeside(repository)
                    + "\" may hold what was to go.\nIf none is running, run it again.");
        }
        Mirrors mirrors = new Mirrors(copy);
        if (repository == null && !mirrors.targets().isEmpty()) {
            throw new Failure("These are no longer synced, since the repository is on a server now: "
                    + String.join(" ", mirrors.targets().keySet()) + "\n\"fsvs mirror remove\" forgets one.");
        }
        List<MirrorLag> lags = mirrors.probe();
        String found = lags.isEmpty()
                ? "none"
                : lags.stream()
                        .map(lag -> lag.name() + " is " + lag.standing()
                                + (lag.problem().isEmpty() ? "" : "\n" + lag.problem()))
                        .collect(Collectors.joining("\n"));
        if (lags.stream().anyMatch(MirrorLag::isStuck)) {
            throw new Failure(found + "\n\"fsvs mirror sync " + copy.root() + "\" tries again.");
        }
        boolean alone = repository != null
                && SharedDiskDetector.areShared(repository, copy.root())
                && lags.stream().allMatch(MirrorLag::sameDisk);
        return found
                + (alone
                        ? "\nWARNING: The only copy of the history shares the tree's disk. \"fsvs mirror add\" puts one elsewhere."
                        : "");
    }
}
