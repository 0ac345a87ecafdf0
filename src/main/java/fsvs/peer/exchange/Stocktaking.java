package fsvs.peer.exchange;

import fsvs.peer.store.Peer;
import fsvs.peer.store.Recorder;
import java.util.List;

/** What every exchange begins with: a peer records its own changes, and gives the names that they free to what it has shelved. */
public final class Stocktaking {
    private Stocktaking() {}

    /** Returns what could not be read. */
    public static List<String> run(Peer peer) {
        Recorder.Result found = Recorder.record(peer);
        if (!found.changes().isEmpty()) {
            Placement.unshelve(peer);
        }
        return found.problems();
    }
}
