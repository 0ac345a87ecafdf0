package fsvs.peer;

import fsvs.interchange.Part;
import fsvs.interchange.Winner;
import fsvs.peer.exchange.Consent;
import fsvs.peer.exchange.Offer;
import fsvs.peer.history.Member;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import java.util.List;

/** The values that {@link FarPeer} and {@link Serve} send each other. */
final class Dialogue {
    private Dialogue() {}

    static Encoder members(Encoder out, List<Member> members) {
        return out.list(members, (to, member) -> member.encode(to));
    }

    static List<Member> readMembers(Decoder in) {
        List<Member> members = in.list(Member::decode);
        Offer.require(!members.isEmpty());
        return members;
    }

    static Encoder consent(Encoder out, Consent consent) {
        return out.list(consent.part().scope().tops(), Encoder::path)
                .text(consent.winner().name())
                .text(consent.deletions().name());
    }

    static Consent readConsent(Decoder in) {
        return new Consent(
                Part.below(in.list(Decoder::path)), Winner.valueOf(in.text()), Consent.Deletions.valueOf(in.text()));
    }

    static Encoder turn(Encoder out, Partner.Turn turn) {
        return out.list(
                        turn.edits(),
                        (to, edit) -> to.text(edit.action().name()).path(edit.path()))
                .list(turn.left(), Dialogue::left)
                .list(turn.shelved(), Dialogue::left)
                .flag(turn.learnt());
    }

    static Partner.Turn readTurn(Decoder in, String taker) {
        return new Partner.Turn(
                in.list(from -> new Outcome.Edit(taker, Outcome.Action.valueOf(from.text()), from.path())),
                in.list(Dialogue::readLeft),
                in.list(Dialogue::readLeft),
                in.flag());
    }

    private static Encoder left(Encoder out, Outcome.Left left) {
        return out.path(left.path()).text(left.reason()).flag(left.open());
    }

    private static Outcome.Left readLeft(Decoder in) {
        return new Outcome.Left(in.path(), in.text(), in.flag());
    }
}
