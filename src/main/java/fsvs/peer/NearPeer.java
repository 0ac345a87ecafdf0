package fsvs.peer;

import fsvs.peer.exchange.Consent;
import fsvs.peer.exchange.Delivery;
import fsvs.peer.exchange.Introduction;
import fsvs.peer.exchange.Offer;
import fsvs.peer.exchange.Receipt;
import fsvs.peer.exchange.Stocktaking;
import fsvs.peer.history.Member;
import fsvs.peer.store.Peer;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** A peer that is open in this process. */
record NearPeer(Peer peer) implements Partner {
    @Override
    public String place() {
        return peer.root();
    }

    @Override
    public String root() {
        return peer.root();
    }

    @Override
    public List<Member> members() {
        return peer.roster().members();
    }

    @Override
    public Md5 digest() {
        return peer.catalog().digest();
    }

    @Override
    public void checkSelf(List<Member> reports) {
        Introduction.checkSelf(peer, reports);
    }

    @Override
    public void checkOthers(List<Member> reports) {
        Introduction.checkOthers(peer, reports);
    }

    @Override
    public Supplier<List<String>> record() {
        return () -> Stocktaking.run(peer);
    }

    @Override
    public boolean knows(TreePath path) {
        return peer.catalog().versions().containsKey(path);
    }

    @Override
    public Offer offerTo(Peer taker) {
        return Offer.of(peer);
    }

    @Override
    public Turn takeFrom(Partner giver, Consent consent) {
        return take(giver.members(), giver.offerTo(peer), consent);
    }

    Turn take(List<Member> reports, Offer offer, Consent consent) {
        Member before = peer.roster().self();
        long edition = peer.catalog().edition();
        hear(reports);
        Receipt receipt = Delivery.run(peer, offer, consent);
        Report report = new Report(peer.name(), offer.from().name());
        return new Turn(
                Report.edits(peer.name(), receipt.taken()),
                report.left(receipt, Map.of()),
                report.shelved(receipt),
                !before.equals(peer.roster().self())
                        || edition != peer.catalog().edition());
    }

    private void hear(List<Member> reports) {
        peer.roster().hear(reports);
    }

    @Override
    public void leave(List<Member> reports) {
        hear(reports);
        peer.roster().dropHopes(reports.getFirst().name());
        peer.save();
    }
}
