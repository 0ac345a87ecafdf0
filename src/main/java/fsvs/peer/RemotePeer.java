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

/** A peer that {@link Serve} holds open at the other end of a channel. */
final class RemotePeer implements SyncPartner {
    private final MessageChannel channel;
    private final String host;
    private final TransferLimit transferLimit;
    private final String root;
    private List<PeerReport> reports = List.of();
    private Md5 digest = Md5.OF_NOTHING;

    /** Waits for the answer to {@link #open}. */
    RemotePeer(MessageChannel channel, String host, long limit) {
        this.channel = channel;
        this.host = host;
        this.transferLimit = new TransferLimit(limit);
        channel.awaitGreeting();
        this.root = answer(channel.receive(), Decoder::text);
    }

    /** Asks the remote end to open its peer. It does not wait, so this end can open its own meanwhile. */
    static void open(MessageChannel channel, OpenMode mode, long limit) {
        channel.send(MessageType.OPEN, new Encoder().flag(mode == OpenMode.READ).number(limit));
    }

    /** Reads an answer. Every answer begins with the remote peer's present reports and digest. */
    private <T> T answer(MessageChannel.Message message, Function<Decoder, T> reader) {
        return message.read(MessageType.DONE, in -> {
            List<PeerReport> now = SyncMessages.readReports(in);
            PeerOffer.require(reports.isEmpty()
                    || (now.getFirst().id() == self().id()
                            && now.getFirst().name().equals(self().name())));
            reports = now;
            digest = in.md5();
            return reader.apply(in);
        });
    }

    private void tell(MessageType type, List<PeerReport> reports) {
        channel.send(type, SyncMessages.reports(new Encoder(), reports));
        answer(channel.receive(), in -> type);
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
    public List<PeerReport> reports() {
        return reports;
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
        channel.send(MessageType.RECORD, new Encoder());
        return () -> answer(channel.receive(), in -> in.list(from -> host + ": " + from.text()));
    }

    @Override
    public boolean knows(TreePath path) {
        channel.send(MessageType.KNOWS, new Encoder().path(path));
        return answer(channel.receive(), Decoder::flag);
    }

    @Override
    public PeerOffer offerTo(Peer taker) {
        return ReceivingTurn.offer(channel, self(), taker, transferLimit);
    }

    /** Lets the remote peer take from this one. Only during this call are its requests for files answered. */
    @Override
    public Turn takeFrom(SyncPartner giver, ExchangePermissions permissions) {
        SendingTurn sending = new SendingTurn(channel, ((LocalPeer) giver).peer());
        channel.send(
                MessageType.TAKE,
                SyncMessages.permissions(SyncMessages.reports(new Encoder(), giver.reports()), permissions));
        MessageChannel.Message message = channel.receive();
        while (sending.answers(message)) {
            message = channel.receive();
        }
        return answer(message, in -> SyncMessages.readTurn(in, self().name()));
    }

    @Override
    public void leave(List<PeerReport> reports) {
        tell(MessageType.LEAVE, reports);
    }
}
