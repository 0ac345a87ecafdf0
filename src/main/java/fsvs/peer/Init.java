package fsvs.peer;

import fsvs.internal.sync.interchange.OpenMode;
import fsvs.internal.sync.peer.history.PeerReport;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.internal.sync.peer.store.PeerFolder;
import fsvs.tree.Failure;
import fsvs.workingcopy.Context;

/** Makes a directory a peer. It reads no entry, so that patterns can be written before the first exchange. */
public final class Init {

    private Init() {}

    public static void create(Context context, String directory, String name) {
        PeerFolder.create(context, directory, PeerReport.checkedName(name));
    }

    /** Gives a copied or restored peer an identity of its own. It keeps its history. */
    public static void rename(Context context, String directory, String name, String oldName) {
        PeerReport.checkedName(name);
        try (Peer peer = Peer.open(context, directory, "peer init", OpenMode.WRITE)) {
            if (!peer.name().equals(oldName)) {
                throw new Failure(
                        "\"" + directory + "\" is the peer \"" + peer.name() + "\", not \"" + oldName + "\".");
            }
            if (peer.knownPeers().named(name) != null) {
                throw new Failure("There already is a peer named \"" + name + "\". Choose another name.");
            }
            peer.saveRenamed(name);
        }
    }
}
