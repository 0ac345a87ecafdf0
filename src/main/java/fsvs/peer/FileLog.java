package fsvs.peer;

import fsvs.internal.sync.interchange.OpenMode;
import fsvs.internal.sync.interchange.TreeSelection;
import fsvs.internal.sync.peer.exchange.PeerHandshake;
import fsvs.internal.sync.peer.history.KnownPeers;
import fsvs.internal.sync.peer.history.PathEdit;
import fsvs.internal.sync.peer.history.PeerReport;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.history.VectorClock;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.internal.sync.peer.store.PeerChangeRecorder;
import fsvs.internal.sync.peer.store.PeerFolder;
import fsvs.posix.HostPaths;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Context;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;

/**
 * The causal history of one path, as a peer knows it.
 *
 * @param steps newest first; each cause comes after its effects
 * @param lacking the other peers that are not known to have its present version
 */
public record FileLog(List<Step> steps, List<String> lacking) {
    /**
     * What one peer did.
     *
     * @param serial of that peer's event; empty for a change that no exchange has recorded yet
     * @param time by that peer's clock, when it recorded the change
     */
    public record Step(String peer, OptionalLong serial, Optional<Instant> time, String what) {}

    /** The history of a path in the nearest peer above it. It changes nothing. */
    public static FileLog of(Context context, String given) {
        String path = HostPaths.realParent(given);
        String root = HostPaths.parent(path);
        while (!new PeerFolder(root).exists()) {
            if (root.equals("/")) {
                throw new Failure("\"" + given + "\" is not inside a peer. The top of one has no history.");
            }
            root = HostPaths.parent(root);
        }
        return of(context, root, path);
    }

    /** @param given relative to the top, or absolute in the peer */
    public static FileLog of(Context context, String directory, String given) {
        try (Peer peer = Peer.open(context, directory, "peer log", OpenMode.READ)) {
            TreePath path = TreeSelection.counted(peer.root(), given);
            PeerHandshake.checkSelf(peer, List.of());
            VectorClock recorded = peer.knownPeers().self().knowledge().of(path);
            PeerChangeRecorder.record(peer).problems().forEach(peer.monitor()::note);
            PeerVersion version = peer.catalog().get(path);
            if (version.events().isEmpty()) {
                throw new Failure("The peer \"" + peer.name() + "\" has no history of \"" + path.dotted()
                        + "\": it never had that, ignores it, or has pruned its deletion.");
            }
            KnownPeers knownPeers = peer.knownPeers();
            Stream<Step> steps =
                    version.history().edits().reversed().stream().map(edit -> step(edit, knownPeers, recorded));
            Stream<String> lacking = knownPeers.names().stream()
                    .filter(name -> version.seenBy(knownPeers.confirmed(name).of(path)) == PeerVersion.Seen.NOT);
            return new FileLog(steps.toList(), lacking.toList());
        }
    }

    private static Step step(PathEdit edit, KnownPeers knownPeers, VectorClock recorded) {
        PeerReport report = knownPeers.byId(edit.event().peer());
        boolean fresh = edit.event().peer() == knownPeers.self().id() && !recorded.covers(edit.event());
        return new Step(
                report == null ? "?" : report.name(),
                fresh ? OptionalLong.empty() : OptionalLong.of(edit.event().serial()),
                fresh || edit.second() == 0 ? Optional.empty() : Optional.of(Instant.ofEpochSecond(edit.second())),
                switch (edit.act()) {
                    case CREATED -> "created";
                    case CHANGED -> "changed " + String.join(", ", edit.fields());
                    case DELETED -> "deleted";
                    case DISPLACED -> "displaced while it was kept aside";
                    case MERGED -> "merged concurrent changes";
                    case KEPT -> "kept against another peer's change";
                    case RECORDED -> "recorded by an older fsvs";
                });
    }
}
