package fsvs.peer;

import fsvs.internal.sync.interchange.OpenMode;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.history.SeenEvents;
import fsvs.internal.sync.peer.history.VectorClock;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Context;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * What pruning a peer dropped. Only what all others have reported themselves counts as seen, never what was sent.
 *
 * @param events those dropped from versions that several peers had made alike
 * @param kept tombstones that some peer has not confirmed
 * @param awaited those peers
 */
public record Prune(String name, int tombstones, int events, int kept, SortedSet<String> awaited) {

    /** Prunes each peer, after declaring the {@code forgotten} ones gone. */
    public static List<Prune> run(Context context, List<String> directories, List<String> forgotten) {
        Set<String> unknown = new TreeSet<>(forgotten);
        for (String directory : directories) {
            try (Peer peer = Peer.open(context, directory, "peer prune", OpenMode.READ)) {
                unknown.removeAll(peer.knownPeers().names());
            }
        }
        if (!unknown.isEmpty()) {
            throw new Failure("No other peer is known as \""
                    + unknown.iterator().next() + "\". \"fsvs peer status DIR\" lists them.");
        }
        List<Prune> results = new ArrayList<>();
        for (String directory : directories) {
            try (Peer peer = Peer.open(context, directory, "peer prune", OpenMode.WRITE)) {
                forgotten.forEach(peer.knownPeers()::retire);
                results.add(of(peer));
                peer.save();
                peer.sweep();
            }
        }
        return results;
    }

    private static Prune of(Peer peer) {
        Map<String, SeenEvents> others = new TreeMap<>();
        peer.knownPeers()
                .names()
                .forEach(name -> others.put(name, peer.knownPeers().confirmed(name)));
        SortedSet<String> awaited = new TreeSet<>();
        int tombstones = 0;
        int events = 0;
        int kept = 0;
        for (TreePath path : List.copyOf(peer.catalog().versions().keySet())) {
            PeerVersion version = peer.catalog().get(path);
            VectorClock ours = peer.knownPeers().self().knowledge().of(path);
            List<String> behind = new ArrayList<>();
            others.forEach((name, knowledge) -> {
                // What the other had seen by then must be known here too. Otherwise a late package could bring a
                // version that it has since given up for this deletion, and nothing would stand against that.
                if (version.seenBy(knowledge.of(path)) != PeerVersion.Seen.WHOLLY || !ours.covers(knowledge.of(path))) {
                    behind.add(name);
                }
            });
            if (behind.isEmpty() && version.isLive()) {
                events += version.events().size() - 1;
                PeerVersion single = version.with(List.of(version.events().getFirst()));
                peer.catalog().relabel(path, single.with(version.history().trimmed(1)));
            } else if (behind.isEmpty()) {
                tombstones++;
                peer.catalog().relabel(path, PeerVersion.NONE);
            } else if (!version.isLive()) {
                kept++;
                awaited.addAll(behind);
            }
        }
        return new Prune(peer.name(), tombstones, events, kept, awaited);
    }
}
