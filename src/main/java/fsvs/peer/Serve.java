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
import fsvs.tree.Failure;
import fsvs.workingcopy.Context;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.function.UnaryOperator;

/** The far end of a sync. It takes only what its own checks and its own history allow, whatever it is sent. */
public final class Serve {
    private final MessageChannel channel;
    private final LocalPeer near;
    private final TransferLimit transferLimit;

    private Serve(MessageChannel channel, Peer peer, long limit) {
        this.channel = channel;
        this.near = new LocalPeer(peer);
        this.transferLimit = new TransferLimit(limit);
    }

    /**
     * Serves one sync.
     *
     * @param limit the most bytes of content to take, whatever the other end allows
     * @return false after a failure, which the other end was told of
     */
    public static boolean run(Context context, String directory, long limit, InputStream from, OutputStream to) {
        MessageChannel channel = new MessageChannel(
                "the other end", from, to, () -> new Failure("The connection ended before the sync did."));
        channel.greet();
        try {
            Opening opening = channel.receive()
                    .read(MessageType.OPEN, in -> new Opening(OpenMode.forRun(in.flag()), in.number()));
            try (Peer peer = Peer.open(context, directory, "peer sync", opening.mode)) {
                new Serve(channel, peer, Math.min(limit, opening.limit)).converse();
            }
            return true;
        } catch (Failure e) {
            channel.giveUp(e);
            return false;
        }
    }

    private record Opening(OpenMode mode, long limit) {}

    private record Taking(List<PeerReport> reports, ExchangePermissions permissions) {}

    private void converse() {
        done(out -> out.text(near.root()));
        List<PeerReport> reports = channel.receive().read(MessageType.CHECK_SELF, SyncMessages::readReports);
        near.checkSelf(reports);
        done(UnaryOperator.identity());
        near.checkOthers(channel.receive().read(MessageType.CHECK_OTHERS, SyncMessages::readReports));
        done(UnaryOperator.identity());
        channel.receive().read(MessageType.RECORD, in -> in);
        List<String> problems = near.record().get();
        done(out -> out.list(problems, Encoder::text));
        SendingTurn sending = new SendingTurn(channel, near.peer());
        MessageChannel.Message message = channel.receive();
        for (; message.type() != MessageType.LEAVE; message = channel.receive()) {
            if (message.type() == MessageType.KNOWS) {
                boolean known = near.knows(message.read(MessageType.KNOWS, Decoder::path));
                done(out -> out.flag(known));
            } else if (!sending.answers(message)) {
                take(message.read(
                        MessageType.TAKE,
                        in -> new Taking(SyncMessages.readReports(in), SyncMessages.readPermissions(in))));
            }
        }
        near.leave(message.read(MessageType.LEAVE, SyncMessages::readReports));
        done(UnaryOperator.identity());
    }

    private void take(Taking taking) {
        PeerOffer offer = ReceivingTurn.offer(channel, taking.reports.getFirst(), near.peer(), transferLimit);
        SyncPartner.Turn turn = near.take(taking.reports, offer, taking.permissions);
        done(out -> SyncMessages.turn(out, turn));
    }

    private void done(UnaryOperator<Encoder> rest) {
        channel.send(
                MessageType.DONE,
                rest.apply(SyncMessages.reports(new Encoder(), near.reports()).md5(near.digest())));
    }
}
