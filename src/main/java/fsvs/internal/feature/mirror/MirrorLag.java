package fsvs.internal.feature.mirror;

import fsvs.internal.svn.transfer.LocalHistory;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Optional;

/**
 * How far a mirror is behind its repository.
 *
 * @param target without any password
 * @param secrets {@code plain} or {@code encrypt=RECIPIENT}
 * @param behind how many revisions it lacks; all of them if it holds another history
 * @param since when the oldest of those was made
 * @param synced when it was last found to have everything
 * @param problem why it cannot be synced; empty if nothing is known
 * @param foreign whether it holds another history, which waiting will not mend
 * @param sameDisk whether it would be lost with the tree's disk
 */
public record MirrorLag(
        String name,
        String target,
        String secrets,
        long behind,
        Optional<Instant> since,
        Optional<Instant> synced,
        String problem,
        boolean foreign,
        boolean sameDisk) {
    private static final String ANOTHER_HISTORY =
            "It holds another history than the repository does now; \"fsvs mirror sync\" says more.";

    static MirrorLag of(Mirror mirror, LocalHistory source) {
        Mirror.Progress progress = mirror.progress();
        boolean foreign = !progress.mark().equals(source.mark(progress.revision()));
        long held = foreign ? 0 : Math.max(0, progress.revision());
        return new MirrorLag(
                mirror.name(),
                mirror.shownTarget(),
                mirror.secrets(),
                source.head() - held,
                held < source.head() ? source.dateOf(held + 1) : Optional.empty(),
                Optional.of(progress.synced()).filter(time -> !time.equals(Instant.EPOCH)),
                foreign && progress.problem().isEmpty() ? ANOTHER_HISTORY : progress.problem(),
                foreign,
                progress.sameDisk());
    }

    /** Whether it lacks something that the next sync will probably not bring. */
    public boolean isStuck() {
        return foreign || (behind > 0 && !problem.isEmpty());
    }

    /** As "up to date" or "3 revisions behind". One with another history may as well be ahead. */
    public String standing() {
        if (foreign) {
            return "out of step with the repository";
        }
        if (behind == 0) {
            return "up to date";
        }
        return behind + (behind == 1 ? " revision" : " revisions") + " behind"
                + since.map(time -> ", since " + time.truncatedTo(ChronoUnit.SECONDS))
                        .orElse("");
    }

    /** A sentence, and the problem below it. */
    public String described() {
        return "The mirror \"" + name + "\" is " + standing() + "." + (problem.isEmpty() ? "" : "\n" + problem);
    }
}
