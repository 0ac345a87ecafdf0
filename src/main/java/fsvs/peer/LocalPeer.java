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
    public List<PeerReport> members() {
        return peer.roster().members();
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
        return take(giver.members(), giver.offerTo(peer), permissions);
    }

    Turn take(List<PeerReport> reports, PeerOffer offer, ExchangePermissions permissions) {
        PeerReport before = peer.roster().self();
        long edition = peer.catalog().edition();
        hear(reports);
        ExchangeResult receipt = ExchangeApplier.run(peer, offer, permissions);
        ExchangeReport report = new ExchangeReport(peer.name(), offer.from().name());
        return new Turn(
                ExchangeReport.edits(peer.name(), receipt.taken()),
                report.left(receipt, Map.of()),
                report.shelved(receipt),
                !before.equals(peer.roster().self())
                        || edition != peer.catalog().edition());
    }

    private void hear(List<PeerReport> reports) {
        peer.roster().hear(reports);
    }

    @Override
    public void leave(List<PeerReport> reports) {
        hear(reports);
        peer.roster().dropHopes(reports.getFirst().name());
        peer.save();
    }
}
