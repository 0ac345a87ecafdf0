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
import fsvs.tree.Failure;
import fsvs.workingcopy.Context;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.function.UnaryOperator;

/** The far end of a sync. It takes only what its own checks and its own history allow, whatever it is sent. */
public final class Serve {
    private final Wire wire;
    private final NearPeer near;
    private final Allowance allowance;

    private Serve(Wire wire, Peer peer, long limit) {
        this.wire = wire;
        this.near = new NearPeer(peer);
        this.allowance = new Allowance(limit);
    }

    /**
     * Serves one sync.
     *
     * @param limit the most bytes of content to take, whatever the other end allows
     * @return false after a failure, which the other end was told of
     */
    public static boolean run(Context context, String directory, long limit, InputStream from, OutputStream to) {
        Wire wire = new Wire("the other end", from, to, () -> new Failure("The connection ended before the sync did."));
        wire.greet();
        try {
            Opening opening =
                    wire.receive().read(Word.OPEN, in -> new Opening(OpenMode.forRun(in.flag()), in.number()));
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

    private record Taking(List<Member> reports, Consent consent) {}

    private void converse() {
        done(out -> out.text(near.root()));
        List<Member> reports = wire.receive().read(Word.CHECK_SELF, Dialogue::readMembers);
        near.checkSelf(reports);
        done(UnaryOperator.identity());
        near.checkOthers(wire.receive().read(Word.CHECK_OTHERS, Dialogue::readMembers));
        done(UnaryOperator.identity());
        wire.receive().read(Word.RECORD, in -> in);
        List<String> problems = near.record().get();
        done(out -> out.list(problems, Encoder::text));
        Giving giving = new Giving(wire, near.peer());
        Wire.Message message = wire.receive();
        for (; message.word() != Word.LEAVE; message = wire.receive()) {
            if (message.word() == Word.KNOWS) {
                boolean known = near.knows(message.read(Word.KNOWS, Decoder::path));
                done(out -> out.flag(known));
            } else if (!giving.answers(message)) {
                take(message.read(Word.TAKE, in -> new Taking(Dialogue.readMembers(in), Dialogue.readConsent(in))));
            }
        }
        near.leave(message.read(Word.LEAVE, Dialogue::readMembers));
        done(UnaryOperator.identity());
    }

    private void take(Taking taking) {
        Offer offer = Asking.offer(wire, taking.reports.getFirst(), near.peer(), allowance);
        Partner.Turn turn = near.take(taking.reports, offer, taking.consent);
        done(out -> Dialogue.turn(out, turn));
    }

    private void done(UnaryOperator<Encoder> rest) {
        wire.send(
                Word.DONE,
                rest.apply(Dialogue.members(new Encoder(), near.members()).md5(near.digest())));
    }
}
