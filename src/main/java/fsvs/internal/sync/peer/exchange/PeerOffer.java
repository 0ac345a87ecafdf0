package fsvs.internal.sync.peer.exchange;

import fsvs.internal.sync.peer.history.CausalOrder;
import fsvs.internal.sync.peer.history.PeerReport;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.internal.sync.peer.store.PeerFolder;
import fsvs.internal.sync.peer.transfer.ContentSupplier;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.NavigableMap;

/** The versions that one peer offers another, in a sync or in a package. */
public record PeerOffer(PeerReport from, NavigableMap<TreePath, PeerVersion> versions, ContentSupplier supplier) {

    private static final int NAME_LIMIT = 255;
    private static final int TARGET_LIMIT = 4095;
    private static final int MODE_LIMIT = 07777;

    /** The offer of a peer that is open in this process. */
    public static PeerOffer of(Peer peer) {
        return new PeerOffer(peer.knownPeers().self(), peer.catalog().versions(), ContentSupplier.of(peer));
    }

    /**
     * Checks versions from an untrusted sender. It fails for a path that no peer may give, and throws {@link
     * IllegalArgumentException} for a value that no peer could hold.
     */
    public static void check(PeerReport sender, NavigableMap<TreePath, PeerVersion> versions) {
        versions.forEach((path, version) -> {
            require(!path.isRoot() && version.seenBy(sender.knowledge().of(path)) == PeerVersion.Seen.WHOLLY);
            if (PeerFolder.isReserved(path)) {
                throw new Failure(quoted(path.dotted()) + " has a name that is fsvs's own.");
            }
            if (version.isLive()
                    && !path.parent().isRoot()
                    && !versions.getOrDefault(path.parent(), PeerVersion.NONE).isDirectory()) {
                throw new Failure(
                        quoted(path.dotted()) + " lies below a link, or below something else that is no directory.");
            }
            require(!version.isLive() || isPossible(version.live()));
        });
    }

    private static boolean isPossible(Entry entry) {
        // A name on FAT has up to 255 characters, not bytes.
        return entry.path().name().toString().length() <= NAME_LIMIT
                && Integer.compareUnsigned(entry.metadata().mode(), MODE_LIMIT) <= 0
                && entry.metadata().attributes().keySet().stream()
                        .noneMatch(name -> name.isProperty() || name.name().indexOf(0) >= 0)
                && (!(entry.content() instanceof Content.Symlink(Bytes target))
                        || (target.length() > 0
                                && target.length() <= TARGET_LIMIT
                                && target.toString().indexOf(0) < 0));
    }

    public static void require(boolean sound) {
        if (!sound) {
            throw new IllegalArgumentException("impossible value");
        }
    }

    /** Quotes untrusted text so that it prints safely on one line. */
    public static String quoted(String text) {
        return '"' + OsText.printable(text.replace("\\", "\\\\").replace("\"", "\\\""), "") + '"';
    }

    CausalOrder.Side at(TreePath path) {
        return new CausalOrder.Side(
                versions.getOrDefault(path, PeerVersion.NONE), from.knowledge().of(path));
    }
}
