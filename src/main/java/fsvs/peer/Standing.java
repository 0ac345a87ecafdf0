package fsvs.peer;

import fsvs.internal.sync.interchange.OpenMode;
import fsvs.internal.sync.peer.exchange.PeerHandshake;
import fsvs.internal.sync.peer.history.PeerReport;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.history.SeenEvents;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.internal.sync.peer.store.PeerChangeRecorder;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Context;
import java.util.ArrayList;
import java.util.List;

/**
 * How a peer stands: what has changed in it since its last exchange, and what the others are thought to lack.
 *
 * @param local the changes, and what could not be read
 * @param interrupted whether an exchange was cut off, whose changes then show as local ones
 */
public record Standing(String name, Outcome local, List<Other> others, boolean interrupted) {

    /**
     * Another peer.
     *
     * @param lacking the changes that it is thought to lack
     * @param unconfirmed how many more went to it in packages, with no word back
     */
    public record Other(String name, List<TreePath> lacking, int unconfirmed) {}

    /** Changes nothing. */
    public static Standing of(Context context, String directory) {
        try (Peer peer = Peer.open(context, directory, "peer status", OpenMode.READ)) {
            PeerHandshake.checkSelf(peer, List.of());
            PeerChangeRecorder.Result found = PeerChangeRecorder.record(peer);
            Outcome local =
                    new Outcome(ExchangeReport.edits(peer.name(), found.changes()), List.of(), found.problems());
            List<Other> others = new ArrayList<>();
            for (String name : peer.knownPeers().names()) {
                List<TreePath> lacking = lacking(peer, name, peer.knownPeers().presumed(name));
                int unconfirmed =
                        lacking(peer, name, peer.knownPeers().confirmed(name)).size() - lacking.size();
                others.add(new Other(name, lacking, unconfirmed));
            }
            return new Standing(
                    peer.name(), local, others, peer.pendingVersions().anyPending());
        }
    }

    /** The paths whose version is new to a peer with this knowledge, and that neither side ignores. */
    static List<TreePath> lacking(Peer peer, String name, SeenEvents knowledge) {
        PeerReport other = peer.knownPeers().named(name);
        List<TreePath> paths = new ArrayList<>();
        peer.catalog().versions().forEach((path, version) -> {
            if (version.seenBy(knowledge.of(path)) == PeerVersion.Seen.NOT
                    && !peer.knownPeers().self().ignores(path)
                    && (other == null || !other.ignores(path))) {
                paths.add(path);
            }
        });
        return paths;
    }
}
