package fsvs.peer;

import fsvs.interchange.OpenMode;
import fsvs.peer.exchange.Consent;
import fsvs.peer.exchange.Offer;
import fsvs.peer.history.Member;
import fsvs.peer.link.Allowance;
import fsvs.peer.link.Asking;
import fsvs.peer.link.Giving;
import fsvs.peer.link.Wire;
import fsvs.peer.link.Word;
import fsvs.peer.store.Peer;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;

/** A peer that {@link Serve} holds open at the other end of a wire. */
final class FarPeer implements Partner {
    private final Wire wire;
    private final String host;
    private final Allowance allowance;
    private final String root;
    private List<Member> members = List.of();
    private Md5 digest = Md5.OF_NOTHING;

    /** Waits for the answer to {@link #open}. */
    FarPeer(Wire wire, String host, long limit) {
        this.wire = wire;
        this.host = host;
        this.allowance = new Allowance(limit);
        wire.awaitGreeting();
        this.root = answer(wire.receive(), Decoder::text);
    }

    /** Has the far end open its peer, which it does while this end opens its own. */
    static void open(Wire wire, OpenMode mode, long limit) {
        wire.send(Word.OPEN, new Encoder().flag(mode == OpenMode.READ).number(limit));
    }

    /** Every answer begins with how the peer stands now. */
    private <T> T answer(Wire.Message message, Function<Decoder, T> reader) {
        return message.read(Word.DONE, in -> {
            List<Member> now = Dialogue.readMembers(in);
            Offer.require(members.isEmpty()
                    || (now.getFirst().id() == self().id()
                            && now.getFirst().name().equals(self().name())));
            members = now;
            digest = in.md5();
            return reader.apply(in);
        });
    }

    private void tell(Word word, List<Member> reports) {
        wire.send(word, Dialogue.members(new Encoder(), reports));
        answer(wire.receive(), in -> word);
    }

    @Override
    public String place() {
        return host + ":" + OsText.printable(root, "");
    }

    @Override
    public String root() {
        return root;
    }

    @Override
    public List<Member> members() {
        return members;
    }

    @Override
    public Md5 digest() {
        return digest;
    }

    @Override
    public void checkSelf(List<Member> reports) {
        tell(Word.CHECK_SELF, reports);
    }

    @Override
    public void checkOthers(List<Member> reports) {
        tell(Word.CHECK_OTHERS, reports);
    }

    @Override
    public Supplier<List<String>> record() {
        wire.send(Word.RECORD, new Encoder());
        return () -> answer(wire.receive(), in -> in.list(from -> host + ": " + from.text()));
    }

    @Override
    public boolean knows(TreePath path) {
        wire.send(Word.KNOWS, new Encoder().path(path));
        return answer(wire.receive(), Decoder::flag);
    }

    @Override
    public Offer offerTo(Peer taker) {
        return Asking.offer(wire, self(), taker, allowance);
    }

    /** Only now does this end answer questions about its tree. */
    @Override
    public Turn takeFrom(Partner giver, Consent consent) {
        Giving giving = new Giving(wire, ((NearPeer) giver).peer());
        wire.send(Word.TAKE, Dialogue.consent(Dialogue.members(new Encoder(), giver.members()), consent));
        Wire.Message message = wire.receive();
        while (giving.answers(message)) {
            message = wire.receive();
        }
        return answer(message, in -> Dialogue.readTurn(in, self().name()));
    }

    @Override
    public void leave(List<Member> reports) {
        tell(Word.LEAVE, reports);
    }
}
