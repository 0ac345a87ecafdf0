package fsvs.internal.feature.mirror;

import fsvs.internal.feature.mirror.store.MirrorTarget;
import fsvs.internal.svn.transfer.LocalHistory;
import fsvs.internal.svn.transfer.RepositoryOpener;
import fsvs.tree.Background;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Some work on one mirror, on a thread that can be left behind: a dead mount blocks it for good. It is the monitor of that
 * work, and so hears whether it moves.
 */
final class MirrorTask implements Monitor {
    private static final Duration POLL = Duration.ofMillis(50);
    private static final long STACK_BYTES = 256L << 20;

    /** A mark that no history has. */
    private static final String FOREIGN = "-";

    private final Monitor outer;
    private volatile Mirror mirror;
    private volatile long lastSign = System.nanoTime();
    private volatile boolean givenUp;

    /**
     * When to give up. Zero is never.
     *
     * @param silence without any progress
     */
    record Limits(Duration total, Duration silence) {}

    /** The work, which tells the task what it finds. */
    interface Work {
        void run(MirrorTask task, MirrorTarget target, LocalHistory source);
    }

    private MirrorTask(Mirror mirror, Monitor outer) {
        this.mirror = mirror;
        this.outer = outer;
    }

    /** Visits the mirrors at once, so that none waits for another, and returns them with what was found. */
    static List<Mirror> all(
            List<Mirror> mirrors, RepositoryOpener connector, String repository, Limits limits, Work work) {
        long start = System.nanoTime();
        Map<MirrorTask, Background<Mirror>> running = new LinkedHashMap<>();
        for (Mirror mirror : mirrors) {
            MirrorTask visit = new MirrorTask(mirror, connector.access().monitor());
            running.put(visit, Background.start(() -> visit.run(connector.with(visit), repository, work), STACK_BYTES));
        }
        List<Mirror> found = new ArrayList<>();
        running.forEach((visit, thread) -> found.add(visit.await(thread, start, limits)));
        return found;
    }

    private Mirror run(RepositoryOpener connector, String repository, Work work) {
        try (LocalHistory source = connector.history(repository);
                MirrorTarget target = MirrorTarget.at(mirror.target(), connector)) {
            work.run(this, target, source);
            return mirror.failing("");
        } catch (MirrorTarget.Foreign e) {
            return mirror.with(-1, FOREIGN, e.getMessage());
        } catch (Failure e) {
            return mirror.failing(e.getMessage());
        }
    }

    private Mirror await(Background<Mirror> thread, long start, Limits limits) {
        while (!thread.endsWithin(POLL)) {
            outer.advance(0, 0);
            boolean silent = isPast(lastSign, limits.silence());
            if (silent || isPast(start, limits.total())) {
                givenUp = true;
                String cause = silent ? " has not answered for " : " was not done within ";
                Duration limit = silent ? limits.silence() : limits.total();
                return mirror.failing(mirror.shownTarget() + cause + limit.toSeconds() + " s.");
            }
        }
        return thread.result();
    }

    private static boolean isPast(long since, Duration limit) {
        return !limit.isZero() && System.nanoTime() - since > limit.toNanos();
    }

    Mirror mirror() {
        return mirror;
    }

    void found(Mirror.Progress progress) {
        mirror = mirror.with(progress);
    }

    void holds(long revision, LocalHistory source) {
        mirror = mirror.with(revision, source.mark(revision), mirror.progress().problem());
    }

    /** A mirror that failed last time counts as whole again only once its checksums hold. */
    void recheck(MirrorTarget target, LocalHistory source) {
        if (mirror.progress().problem().isEmpty()) {
            return;
        }
        MirrorTarget.Extent extent = target.inspect();
        if (!extent.flaw().isEmpty()) {
            mirror = mirror.flawed(extent, source);
            throw new Failure(mirror.progress().problem());
        }
    }

    @Override
    public void begin(String task, long entries, long bytes) {
        outer.begin(task, entries, bytes);
    }

    @Override
    public void advance(long entries, long bytes) {
        if (givenUp) {
            throw new Failure("Given up.");
        }
        lastSign = System.nanoTime();
        outer.advance(entries, bytes);
    }

    @Override
    public void note(String message) {
        outer.note(message);
    }

    @Override
    public void debug(String topic, String message) {
        outer.debug(topic, message);
    }
}
