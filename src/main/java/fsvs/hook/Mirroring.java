package fsvs.hook;

import fsvs.internal.feature.mirror.MirrorLag;
import fsvs.internal.feature.mirror.Mirrors;
import fsvs.tree.Failure;
import fsvs.workingcopy.WorkingCopy;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** The sync that follows a hook's commit. Whatever happens to it, the commit stands and the hook has succeeded. */
public final class Mirroring {
    /** A package manager waits for its hooks, so they leave a slow target or a long backlog to the daily one. */
    private static final Duration AROUND_INSTALL = Duration.ofSeconds(10);

    /** Left of a hook's time, to tell {@code notify}. */
    private static final Duration RESERVE = Duration.ofSeconds(2);

    private static final Duration LEAST = Duration.ofMillis(100);

    private Mirroring() {}

    /**
     * Returns what there is to say of the mirrors that stay behind.
     *
     * @param left of the hook's time; empty if that has no limit
     */
    public static List<String> afterCommit(WorkingCopy copy, AutoCommit.Occasion occasion, Optional<Duration> left) {
        boolean daily = occasion == AutoCommit.Occasion.DAILY;
        Duration limit = left.map(
                        time -> time.compareTo(RESERVE.multipliedBy(2)) > 0 ? time.minus(RESERVE) : time.dividedBy(2))
                .map(time -> daily || time.compareTo(AROUND_INSTALL) < 0 ? time : AROUND_INSTALL)
                .map(time -> time.compareTo(LEAST) < 0 ? LEAST : time)
                .orElse(Duration.ZERO);
        try {
            return new Mirrors(copy)
                    .catchUp(daily ? Mirrors.Reach.ALL : Mirrors.Reach.LAGGING, limit).stream()
                            .filter(MirrorLag::isStuck)
                            .map(MirrorLag::described)
                            .toList();
        } catch (Failure e) {
            return List.of("The mirrors were not synced.\n" + e.getMessage());
        }
    }
}
