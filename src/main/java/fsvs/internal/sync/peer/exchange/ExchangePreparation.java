package fsvs.internal.sync.peer.exchange;

import fsvs.internal.sync.peer.store.Peer;
import fsvs.internal.sync.peer.store.PeerChangeRecorder;
import java.util.List;

/** What every exchange begins with: a peer records its own changes, and gives the names that they free to what it has shelved. */
public final class ExchangePreparation {
    private ExchangePreparation() {}

    /** Returns what could not be read. */
    public static List<String> run(Peer peer) {
        PeerChangeRecorder.Result found = PeerChangeRecorder.record(peer);
        if (!found.changes().isEmpty()) {
            PeerInstaller.unshelve(peer);
        }
        return found.problems();
    }
}
