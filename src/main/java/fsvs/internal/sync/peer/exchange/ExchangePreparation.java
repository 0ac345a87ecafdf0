package fsvs.internal.sync.peer.exchange;

import fsvs.internal.sync.peer.store.Peer;
import fsvs.internal.sync.peer.store.PeerChangeRecorder;
import java.util.List;

/**
 * The first step of every exchange: a peer records its own changes, and installs the kept-aside entries whose names
 * have become free.
 */
public final class ExchangePreparation {
    private ExchangePreparation() {}

    /** Returns a message for each entry that could not be read. */
    public static List<String> run(Peer peer) {
        PeerChangeRecorder.Result found = PeerChangeRecorder.record(peer);
        if (!found.changes().isEmpty()) {
            PeerInstaller.installKeptAside(peer);
        }
        return found.problems();
    }
}
