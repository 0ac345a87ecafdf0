package fsvs.internal.feature.watch;

import fsvs.internal.copy.watcher.ObservedEdits;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** Decides when to commit, and which paths must wait. Times are in nanoseconds since some moment in the past. */
final class CommitSchedule {
    static final long NEVER = Long.MAX_VALUE;
    static final long SECOND = 1_000_000_000;

    /** No change waits longer for quiet. */
    static final long LONGEST_WAIT = 60 * SECOND;

    /** A path that changes in so many different seconds, without ever resting, is restless. */
    static final int RESTLESS_BEATS = 20;

    static final long REST = 120 * SECOND;

    /** A restless path is committed this often. */
    static final long RESTLESS_PERIOD = 3600 * SECOND;

    private static final long LONGEST_RETRY = 300 * SECOND;

    private final Map<TreePath, Pulse> recent = new HashMap<>();
    private final Map<TreePath, Pulse> restless = new HashMap<>();
    private long quiet = SECOND;
    private long first = NEVER;
    private long last;
    private long roundStart = Long.MIN_VALUE;
    private long notBefore;
    private long retryPause;
    private long recheck = NEVER;

    private static final class Pulse {
        long changed;
        long beat = Long.MIN_VALUE;
        int beats;

        /** The start of the last round that took it, restless though it is. */
        long released = Long.MIN_VALUE;

        long heldSince;

        long due() {
            return Math.min(changed + REST, heldSince + RESTLESS_PERIOD);
        }
    }

    void setQuiet(int seconds) {
        quiet = Math.clamp(seconds * SECOND, SECOND / 10, LONGEST_WAIT);
    }

    /** Notes a change of which no path is known. */
    void changed(long now) {
        first = Math.min(first, now);
        last = now;
    }

    /** True if the path has just become restless. From then on it holds no other path up. */
    boolean changed(TreePath path, long now) {
        Pulse pulse = restless.get(path);
        if (pulse != null) {
            pulse.changed = now;
            return false;
        }
        changed(now);
        pulse = recent.get(path);
        if (pulse == null || now - pulse.changed >= REST) {
            if (pulse == null && recent.size() >= ObservedEdits.LIMIT) {
                return false;
            }
            pulse = new Pulse();
            recent.put(path, pulse);
        }
        pulse.changed = now;
        if (now >= pulse.beat + SECOND) {
            pulse.beat = now;
            pulse.beats++;
        }
        if (pulse.beats < RESTLESS_BEATS) {
            return false;
        }
        pulse.heldSince = now;
        restless.put(path, pulse);
        recent.remove(path);
        return true;
    }

    /** When the next round is to begin. */
    long due() {
        long due = first == NEVER ? NEVER : Math.min(last + quiet, first + LONGEST_WAIT);
        for (Pulse pulse : restless.values()) {
            due = Math.min(due, pulse.due());
        }
        return Math.max(Math.min(due, recheck), notBefore);
    }

    void begin(long now) {
        first = NEVER;
        recheck = NEVER;
        roundStart = now;
        // Paths that have changed only once, as in an unpacked archive, must not crowd out those that go on.
        boolean crowded = recent.size() > ObservedEdits.LIMIT / 2;
        recent.values().removeIf(pulse -> now - pulse.changed >= REST || (crowded && pulse.beats == 1));
        restless.values().removeIf(pulse -> now - pulse.changed >= REST);
        for (Pulse pulse : restless.values()) {
            if (pulse.due() <= now) {
                pulse.released = now;
                pulse.heldSince = now;
            }
        }
    }

    /** The paths that the present round leaves out: they are restless, or a save may be under way. */
    Set<TreePath> held() {
        Set<TreePath> held = new HashSet<>();
        recent.forEach((path, pulse) -> {
            if (pulse.changed > roundStart) {
                held.add(path);
            }
        });
        restless.forEach((path, pulse) -> {
            if (pulse.released != roundStart) {
                held.add(path);
            }
        });
        return held;
    }

    /** There is to be a round at this time, whether or not anything changes until then. */
    void recheckAt(long time) {
        recheck = time;
    }

    void succeeded() {
        retryPause = 0;
    }

    /** The round could not begin, and there is to be another soon. */
    void postponed(long now) {
        changed(now);
        notBefore = now + SECOND;
    }

    /** Returns the seconds until the next try. They double each time. */
    long failed(long now) {
        changed(now);
        retryPause = Math.clamp(2 * retryPause, Math.max(quiet, SECOND), LONGEST_RETRY);
        notBefore = now + retryPause;
        return retryPause / SECOND;
    }
}
