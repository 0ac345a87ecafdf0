package fsvs.watch;

import fsvs.posix.events.Actor;
import fsvs.spool.Ledger;
import fsvs.tree.TreePath;
import fsvs.watch.link.Sighting;
import fsvs.watch.link.Sightings;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;

/** Keeps the {@link Sightings} as events arrive. */
final class Logbook {
    /** For one path. Of more, the earliest become one unknown. */
    private static final int MOST_ACTORS = 8;

    private final NavigableMap<TreePath, List<Sighting>> byPath;

    /** What is known of the entries that are in the middle of a rename, by their paths below the renamed one. */
    private final Map<TreePath, List<Sighting>> travelling = new HashMap<>();

    Logbook(Sightings earlier) {
        this.byPath = new TreeMap<>(earlier.byPath());
    }

    Sightings sightings(Set<TreePath> held) {
        return new Sightings(byPath, held);
    }

    void add(TreePath path, Sighting sighting) {
        List<Sighting> before = byPath.get(path);
        if (before == null && byPath.size() >= Sightings.LIMIT) {
            return;
        }
        List<Sighting> after = new ArrayList<>();
        boolean moved = sighting.moved();
        for (Sighting earlier : before == null || sighting.actor().equals(Actor.FSVS) ? List.<Sighting>of() : before) {
            if (earlier.actor().equals(sighting.actor())) {
                moved |= earlier.moved();
            } else {
                after.add(earlier);
            }
        }
        after.add(new Sighting(sighting.actor(), sighting.time(), moved));
        if (after.size() > MOST_ACTORS) {
            after.removeIf(one -> one.actor().equals(Actor.UNKNOWN));
        }
        while (after.size() > MOST_ACTORS) {
            after.removeFirst();
            after.set(0, new Sighting(Actor.UNKNOWN, after.getFirst().time(), false));
        }
        byPath.put(path, List.copyOf(after));
    }

    /** The first half of a rename. What the ledger shows as committed stays behind. */
    void leave(TreePath top, Ledger ledger) {
        travelling.clear();
        top.subtreeOf(byPath)
                .forEach((path, sightings) ->
                        travelling.put(top.relativize(path), Sightings.since(ledger.find(path), sightings)));
    }

    /** Its second half: whoever had changed the entries is not forgotten. */
    void arrive(TreePath top) {
        travelling.forEach((below, sightings) -> sightings.forEach(sighting -> add(top.resolve(below), sighting)));
        travelling.clear();
    }

    void remove(TreePath path) {
        byPath.remove(path);
    }

    /** Drops these sightings, unless their path has had another since. */
    void drop(Map<TreePath, List<Sighting>> spent) {
        spent.forEach(byPath::remove);
    }
}
