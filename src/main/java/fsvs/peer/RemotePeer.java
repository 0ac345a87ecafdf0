package fsvs.peer;

import fsvs.internal.sync.interchange.OpenMode;
import fsvs.internal.sync.peer.exchange.ExchangePermissions;
import fsvs.internal.sync.peer.exchange.PeerOffer;
import fsvs.internal.sync.peer.history.PeerReport;
import fsvs.internal.sync.peer.link.MessageChannel;
import fsvs.internal.sync.peer.link.MessageType;
import fsvs.internal.sync.peer.link.ReceivingTurn;
import fsvs.internal.sync.peer.link.SendingTurn;
import fsvs.internal.sync.peer.link.TransferLimit;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;

/** A peer that {@link Serve} holds open at the other end of a wire. */
final class RemotePeer implements SyncPartner {
    private final MessageChannel wire;
    private final String host;
    private final TransferLimit allowance;
    private final String root;
    private List<PeerReport> members = List.of();
    private Md5 digest = Md5.OF_NOTHING;

    /** Waits for the answer to {@link #open}. */
    RemotePeer(MessageChannel wire, String host, long limit) {
        this.wire = wire;
        this.host = host;
        this.allowance = new TransferLimit(limit);
        wire.awaitGreeting();
        this.root = answer(wire.receive(), Decoder::text);
    }

    /** Has the far end open its peer, which it does while this end opens its own. */
    static void open(MessageChannel wire, OpenMode mode, long limit) {
        wire.send(MessageType.OPEN, new Encoder().flag(mode == OpenMode.READ).number(limit));
    }

    /** Every answer begins with how the peer stands now. */
    private <T> T answer(MessageChannel.Message message, Function<Decoder, T> reader) {
        return message.read(MessageType.DONE, in -> {
            List<PeerReport> now = SyncMessages.readMembers(in);
            PeerOffer.require(members.isEmpty()
                    || (now.getFirst().id() == self().id()
                            && now.getFirst().name().equals(self().name())));
            members = now;
            digest = in.md5();
            return reader.apply(in);
        });
    }

    private void tell(MessageType word, List<PeerReport> reports) {
        wire.send(word, SyncMessages.members(new Encoder(), reports));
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
    public List<PeerReport> members() {
        return members;
    }

    @Override
    public Md5 digest() {
        return digest;
    }

    @Override
    public void checkSelf(List<PeerReport> reports) {
        tell(MessageType.CHECK_SELF, reports);
    }

    @Override
    public void checkOthers(List<PeerReport> reports) {
        tell(MessageType.CHECK_OTHERS, reports);
    }

    @Override
    public Supplier<List<String>> record() {
        wire.send(MessageType.RECORD, new Encoder());
        return () -> answer(wire.receive(), in -> in.list(from -> host + ": " + from.text()));
    }

    @Override
    public boolean knows(TreePath path) {
        wire.send(MessageType.KNOWS, new Encoder().path(path));
        return answer(wire.receive(), Decoder::flag);
    }

    @Override
    public PeerOffer offerTo(Peer taker) {
        return ReceivingTurn.offer(wire, self(), taker, allowance);
    }

    /** Only now does this end answer questions about its tree. */
    @Override
    public Turn takeFrom(SyncPartner giver, ExchangePermissions permissions) {
        SendingTurn giving = new SendingTurn(wire, ((LocalPeer) giver).peer());
        wire.send(
                MessageType.TAKE,
                SyncMessages.consent(SyncMessages.members(new Encoder(), giver.members()), permissions));
        MessageChannel.Message message = wire.receive();
        while (giving.answers(message)) {
            message = wire.receive();
        }
        return answer(message, in -> SyncMessages.readTurn(in, self().name()));
    }

    @Override
    public void leave(List<PeerReport> reports) {
        tell(MessageType.LEAVE, reports);
    }
}
