package fsvs.internal.sync.peer.exchange;

import fsvs.internal.sync.peer.history.EventMarks;
import fsvs.internal.sync.peer.history.PeerReport;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.tree.Failure;
import java.util.List;

/** Makes sure, before anything is exchanged, that every name and every event means one thing to both sides. */
public final class PeerHandshake {
    private PeerHandshake() {}

    /** Fails if others know of events of this peer that it does not know itself. */
    public static void checkSelf(Peer peer, List<PeerReport> reports) {
        PeerReport self = peer.knownPeers().self();
        for (PeerReport report : reports) {
            EventMarks known = report.eventMarks();
            if (report.id() == self.id()
                    && (known.serial() > self.eventMarks().serial() || known.contradicts(self.eventMarks()))) {
                peer.divergedAfter(self.eventMarks().shared(known));
            }
        }
        if (peer.hasDiverged()) {
            throw new Failure("\"" + peer.root() + "\" was rolled back from a backup, or is a copy: others know"
                    + " changes of \"" + self.name() + "\" that it never made.\n" + renaming(peer.root(), peer.name()));
        }
    }

    public static String renaming(String root, String name) {
        return "Give it a new name with \"fsvs peer init " + root + " NEWNAME --from " + name + "\".";
    }

    /** Fails if the reports contradict what this peer knows about a third peer. */
    public static void checkOthers(Peer peer, List<PeerReport> reports) {
        for (PeerReport report : reports) {
            PeerReport known = peer.knownPeers().byId(report.id());
            if (known != null && known.eventMarks().contradicts(report.eventMarks())) {
                throw new Failure("There are two histories of the peer \"" + report.name()
                        + "\": it was copied, or rolled back from a backup.\nLet it sync with \"" + peer.name()
                        + "\" or unpack a package from there, which tells it how to go on. A peer that took its"
                        + " later changes needs a new .fsvs-peer.");
            }
            PeerReport namesake = peer.knownPeers().named(report.name());
            PeerReport latest = known == null ? report : known.join(report);
            if (namesake != null
                    && namesake.id() != report.id()
                    && !latest.retired()
                    && reports.stream().noneMatch(other -> retires(other, namesake, peer))) {
                throw new Failure("Two peers are named \"" + report.name() + "\".\nRename one with \"fsvs peer init"
                        + " DIR NEWNAME --from " + report.name() + "\"; if one is gone, say so with \"fsvs peer prune"
                        + " --forget " + report.name() + " DIR\".");
            }
        }
    }

    private static boolean retires(PeerReport report, PeerReport known, Peer peer) {
        return report.id() == known.id()
                && known.id() != peer.knownPeers().self().id()
                && known.join(report).retired();
    }
}
