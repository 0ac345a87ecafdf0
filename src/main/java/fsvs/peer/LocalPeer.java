package fsvs.peer;

import fsvs.internal.sync.peer.exchange.ExchangeApplier;
import fsvs.internal.sync.peer.exchange.ExchangePermissions;
import fsvs.internal.sync.peer.exchange.ExchangePreparation;
import fsvs.internal.sync.peer.exchange.ExchangeResult;
import fsvs.internal.sync.peer.exchange.PeerHandshake;
import fsvs.internal.sync.peer.exchange.PeerOffer;
import fsvs.internal.sync.peer.history.PeerReport;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** A peer that is open in this process. */
record LocalPeer(Peer peer) implements SyncPartner {
    @Override
    public String place() {
        return peer.root();
    }

    @Override
    public String root() {
        return peer.root();
    }

    @Override
    public List<PeerReport> reports() {
        return peer.knownPeers().reports();
    }

    @Override
    public Md5 digest() {
        return peer.catalog().digest();
    }

    @Override
    public void checkSelf(List<PeerReport> reports) {
        PeerHandshake.checkSelf(peer, reports);
    }

    @Override
    public void checkOthers(List<PeerReport> reports) {
        PeerHandshake.checkOthers(peer, reports);
    }

    @Override
    public Supplier<List<String>> record() {
        return () -> ExchangePreparation.run(peer);
    }

    @Override
    public boolean knows(TreePath path) {
        return peer.catalog().versions().containsKey(path);
    }

    @Override
    public PeerOffer offerTo(Peer taker) {
        return PeerOffer.of(peer);
    }

    @Override
    public Turn takeFrom(SyncPartner giver, ExchangePermissions permissions) {
        return take(giver.reports(), giver.offerTo(peer), permissions);
    }

    Turn take(List<PeerReport> reports, PeerOffer offer, ExchangePermissions permissions) {
        PeerReport before = peer.knownPeers().self();
        long edition = peer.catalog().edition();
        hear(reports);
        ExchangeResult result = ExchangeApplier.run(peer, offer, permissions);
        ExchangeReport report = new ExchangeReport(peer.name(), offer.from().name());
        boolean learnt = !before.equals(peer.knownPeers().self())
                || edition != peer.catalog().edition();
        List<Outcome.Edit> edits = ExchangeReport.edits(peer.name(), result.taken());
        return new Turn(edits, report.left(result, Map.of()), report.keptAside(result), learnt);
    }

    private void hear(List<PeerReport> reports) {
        peer.knownPeers().hear(reports);
    }

    @Override
    public void leave(List<PeerReport> reports) {
        hear(reports);
        peer.knownPeers().forgetSent(reports.getFirst().name());
        peer.save();
    }
}
