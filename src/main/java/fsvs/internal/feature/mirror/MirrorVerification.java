package fsvs.internal.feature.mirror;

import fsvs.config.Option;
import fsvs.internal.feature.mirror.store.MirrorTarget;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.svn.transfer.HistoryFilter;
import fsvs.internal.svn.transfer.LocalHistory;
import fsvs.internal.svn.transfer.RepositoryOpener;
import fsvs.internal.svn.transfer.StagingRepository;
import fsvs.spool.Lock;
import fsvs.tree.Failure;
import fsvs.workingcopy.WorkingCopy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * What a rebuild from a mirror alone has shown.
 *
 * @param revision the last that was rebuilt
 * @param faults empty if the mirror gives back exactly the repository
 */
public record MirrorVerification(long revision, List<String> faults) {

    /** The rebuilt repository holds the secrets, so it lies with the private ones and not in /tmp. */
    public static MirrorVerification run(WorkingCopy copy, String name) {
        CopyLocation place = copy.open().place();
        MirrorRegistry registry = new MirrorRegistry(place);
        Mirror mirror = registry.named(name);
        RepositoryOpener connector = copy.open().remotes().connector();
        String identity = copy.options().text(Option.AGE_IDENTITY);
        String scratch =
                StagingRepository.Purpose.VERIFY.folderBeside(place.locations().repositoryOf(place.root()));
        String repository = new Mirrors(copy).repository();
        try (Lock _ = registry.lock("verify", Duration.ofSeconds(copy.options().number(Option.LOCK_TIMEOUT)));
                MirrorTarget target = MirrorTarget.at(mirror.target(), connector)) {
            MirrorTarget.Extent extent = target.inspect();
            List<String> faults = new ArrayList<>();
            if (!extent.flaw().isEmpty()) {
                try (LocalHistory source = connector.history(repository)) {
                    mirror = mirror.flawed(extent, source);
                }
                registry.note(mirror);
                faults.add(mirror.progress().problem());
            }
            if (extent.whole() < 0) {
                return new MirrorVerification(extent.whole(), faults);
            }
            try (StagingRepository staging = new StagingRepository(scratch, connector)) {
                copy.monitor().begin("Rebuilding", extent.whole(), 0);
                try (LocalHistory rebuilt = staging.finish(target.replay(extent.whole(), identity, staging.sink()));
                        LocalHistory source = connector.history(repository)) {
                    source.firstDifference(rebuilt, HistoryFilter.NONE)
                            .ifPresent(how -> faults.add("The mirror is not this repository's history. " + how));
                    if (faults.isEmpty() && rebuilt.head() != source.head()) {
                        faults.add("The mirror ends at revision " + rebuilt.head() + ", and the repository at "
                                + source.head() + "."
                                + (rebuilt.head() < source.head() ? " \"fsvs mirror sync\" catches up." : ""));
                    }
                }
            }
            try {
                MirroredSettings.in(target, identity);
            } catch (Failure e) {
                faults.add(e.getMessage() + " The next sync writes them again.");
                Mirror.Progress old = mirror.progress();
                registry.note(mirror.with(new Mirror.Progress(
                        old.revision(), old.mark(), "", old.sameDisk(), old.synced(), old.problem())));
            }
            return new MirrorVerification(extent.whole(), faults);
        }
    }
}
