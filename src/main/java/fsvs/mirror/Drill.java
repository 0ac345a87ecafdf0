package fsvs.mirror;

import fsvs.config.Option;
import fsvs.mirror.store.Target;
import fsvs.place.Place;
import fsvs.repository.transfer.Connector;
import fsvs.repository.transfer.LocalHistory;
import fsvs.repository.transfer.Omission;
import fsvs.repository.transfer.Staging;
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
public record Drill(long revision, List<String> faults) {
    static final String MENDING = "\n\"fsvs mirror sync\" writes a missing piece again; remove a damaged one first.";

    /** The rebuilt repository holds the secrets, so it lies with the private ones and not in /tmp. */
    public static Drill run(WorkingCopy copy, String name) {
        Place place = copy.open().place();
        Registry registry = new Registry(place);
        Mirror mirror = registry.named(name);
        Connector connector = copy.open().remotes().connector();
        String identity = copy.options().text(Option.AGE_IDENTITY);
        String scratch = Staging.Purpose.VERIFY.folderBeside(place.locations().repositoryOf(place.root()));
        String repository = new Mirrors(copy).repository();
        try (Lock _ = registry.lock("verify", Duration.ofSeconds(copy.options().number(Option.LOCK_TIMEOUT)));
                Target target = Target.at(mirror.target(), connector)) {
            Target.Extent extent = target.inspect();
            List<String> faults = new ArrayList<>();
            if (!extent.flaw().isEmpty()) {
                faults.add(extent.flaw() + MENDING);
                try (LocalHistory source = connector.history(repository)) {
                    mirror = mirror.with(mirror.progress()
                            .at(extent.whole(), source.mark(extent.whole()))
                            .failing(faults.getFirst()));
                    registry.note(mirror);
                }
            }
            if (extent.whole() < 0) {
                return new Drill(extent.whole(), faults);
            }
            try (Staging staging = new Staging(scratch, connector)) {
                copy.monitor().begin("Rebuilding", extent.whole(), 0);
                try (LocalHistory rebuilt = staging.finish(target.replay(extent.whole(), identity, staging.sink()));
                        LocalHistory source = connector.history(repository)) {
                    source.firstDifference(rebuilt, Omission.NONE)
                            .ifPresent(difference ->
                                    faults.add("The mirror is not this repository's history. " + difference));
                    if (faults.isEmpty() && rebuilt.head() != source.head()) {
                        faults.add("The mirror ends at revision " + rebuilt.head() + ", and the repository at "
                                + source.head() + "."
                                + (rebuilt.head() < source.head() ? " \"fsvs mirror sync\" catches up." : ""));
                    }
                }
            }
            try {
                Settings.decoded(
                        target.settings(identity).orElseThrow(() -> new Failure("The mirror lacks the settings.")));
            } catch (Failure e) {
                faults.add(e.getMessage() + " The next sync writes them again.");
                Mirror.Progress old = mirror.progress();
                registry.note(mirror.with(new Mirror.Progress(
                        old.revision(), old.mark(), "", old.sameDisk(), old.synced(), old.problem())));
            }
            return new Drill(extent.whole(), faults);
        }
    }
}
