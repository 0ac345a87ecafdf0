package fsvs.peer;

import fsvs.internal.sync.interchange.ConflictWinner;
import fsvs.internal.sync.interchange.TreeSelection;
import fsvs.internal.sync.peer.exchange.ExchangePermissions;
import fsvs.internal.sync.peer.exchange.PeerOffer;
import fsvs.internal.sync.peer.history.PeerReport;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import java.util.List;

/** The values that {@link RemotePeer} and {@link Serve} send each other. */
final class SyncMessages {
    private SyncMessages() {}

    static Encoder reports(Encoder out, List<PeerReport> reports) {
        return out.list(reports, (to, report) -> report.encode(to));
    }

    static List<PeerReport> readReports(Decoder in) {
        List<PeerReport> reports = in.list(PeerReport::decode);
        PeerOffer.require(!reports.isEmpty());
        return reports;
    }

    static Encoder permissions(Encoder out, ExchangePermissions permissions) {
        return out.list(permissions.part().scope().tops(), Encoder::path)
                .text(permissions.winner().name())
                .text(permissions.deletions().name());
    }

    static ExchangePermissions readPermissions(Decoder in) {
        return new ExchangePermissions(
                TreeSelection.below(in.list(Decoder::path)),
                ConflictWinner.valueOf(in.text()),
                ExchangePermissions.Deletions.valueOf(in.text()));
    }

    static Encoder turn(Encoder out, SyncPartner.Turn turn) {
        return out.list(
                        turn.edits(),
                        (to, edit) -> to.text(edit.action().name()).path(edit.path()))
                .list(turn.left(), SyncMessages::left)
                .list(turn.keptAside(), SyncMessages::left)
                .flag(turn.learnt());
    }

    static SyncPartner.Turn readTurn(Decoder in, String taker) {
        return new SyncPartner.Turn(
                in.list(from -> new Outcome.Edit(taker, Outcome.Action.valueOf(from.text()), from.path())),
                in.list(SyncMessages::readLeft),
                in.list(SyncMessages::readLeft),
                in.flag());
    }

    private static Encoder left(Encoder out, Outcome.Left left) {
        return out.path(left.path()).text(left.reason()).flag(left.open());
    }

    private static Outcome.Left readLeft(Decoder in) {
        return new Outcome.Left(in.path(), in.text(), in.flag());
    }
}
