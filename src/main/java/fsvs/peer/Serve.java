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
    private final MessageChannel wire;
    private final LocalPeer near;
    private final TransferLimit allowance;

    private Serve(MessageChannel wire, Peer peer, long limit) {
        this.wire = wire;
        this.near = new LocalPeer(peer);
        this.allowance = new TransferLimit(limit);
    }

    /**
     * Serves one sync.
     *
     * @param limit the most bytes of content to take, whatever the other end allows
     * @return false after a failure, which the other end was told of
     */
    public static boolean run(Context context, String directory, long limit, InputStream from, OutputStream to) {
        MessageChannel wire = new MessageChannel(
                "the other end", from, to, () -> new Failure("The connection ended before the sync did."));
        wire.greet();
        try {
            Opening opening =
                    wire.receive().read(MessageType.OPEN, in -> new Opening(OpenMode.forRun(in.flag()), in.number()));
            try (Peer peer = Peer.open(context, directory, "peer sync", opening.mode)) {
                new Serve(wire, peer, Math.min(limit, opening.limit)).converse();
            }
            return true;
        } catch (Failure e) {
            wire.giveUp(e);
            return false;
        }
    }

    private record Opening(OpenMode mode, long limit) {}

    private record Taking(List<PeerReport> reports, ExchangePermissions consent) {}

    private void converse() {
        done(out -> out.text(near.root()));
        List<PeerReport> reports = wire.receive().read(MessageType.CHECK_SELF, SyncMessages::readMembers);
        near.checkSelf(reports);
        done(UnaryOperator.identity());
        near.checkOthers(wire.receive().read(MessageType.CHECK_OTHERS, SyncMessages::readMembers));
        done(UnaryOperator.identity());
        wire.receive().read(MessageType.RECORD, in -> in);
        List<String> problems = near.record().get();
        done(out -> out.list(problems, Encoder::text));
        SendingTurn giving = new SendingTurn(wire, near.peer());
        MessageChannel.Message message = wire.receive();
        for (; message.word() != MessageType.LEAVE; message = wire.receive()) {
            if (message.word() == MessageType.KNOWS) {
                boolean known = near.knows(message.read(MessageType.KNOWS, Decoder::path));
                done(out -> out.flag(known));
            } else if (!giving.answers(message)) {
                take(message.read(
                        MessageType.TAKE,
                        in -> new Taking(SyncMessages.readMembers(in), SyncMessages.readConsent(in))));
            }
        }
        near.leave(message.read(MessageType.LEAVE, SyncMessages::readMembers));
        done(UnaryOperator.identity());
    }

    private void take(Taking taking) {
        PeerOffer offer = ReceivingTurn.offer(wire, taking.reports.getFirst(), near.peer(), allowance);
        SyncPartner.Turn turn = near.take(taking.reports, offer, taking.consent);
        done(out -> SyncMessages.turn(out, turn));
    }

    private void done(UnaryOperator<Encoder> rest) {
        wire.send(
                MessageType.DONE,
                rest.apply(SyncMessages.members(new Encoder(), near.members()).md5(near.digest())));
    }
}
