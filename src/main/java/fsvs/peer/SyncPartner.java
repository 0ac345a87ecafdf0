package fsvs.peer;

import fsvs.internal.sync.peer.exchange.ExchangePermissions;
import fsvs.internal.sync.peer.exchange.PeerOffer;
import fsvs.internal.sync.peer.history.PeerReport;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.function.Supplier;

/** One of the two peers of a sync, on this machine or another. */
sealed interface SyncPartner permits LocalPeer, RemotePeer {
    /**
     * What one turn of taking did.
     *
     * @param keptAside notes that are reported even if a later turn does not repeat them
     * @param learnt whether the taker now holds or knows anything else
     */
    record Turn(List<Outcome.Edit> edits, List<Outcome.Left> left, List<Outcome.Left> keptAside, boolean learnt) {}

    /** Its directory, as messages name it. */
    String place();

    /** Its resolved path on its own machine. */
    String root();

    /** Its own report, then those that it passes on. */
    List<PeerReport> reports();

    default PeerReport self() {
        return reports().getFirst();
    }

    /** The {@linkplain fsvs.internal.sync.peer.store.VersionCatalog#digest digest} of its catalog. */
    Md5 digest();

    void checkSelf(List<PeerReport> reports);

    void checkOthers(List<PeerReport> reports);

    /** Starts recording its changes. The supplier waits for the end, and returns what could not be read. */
    Supplier<List<String>> record();

    boolean knows(TreePath path);

    PeerOffer offerTo(Peer taker);

    Turn takeFrom(SyncPartner giver, ExchangePermissions permissions);

    void leave(List<PeerReport> reports);
}
