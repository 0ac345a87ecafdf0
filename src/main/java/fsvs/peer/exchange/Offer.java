package fsvs.peer.exchange;

import fsvs.peer.history.Member;
import fsvs.peer.history.Verdict;
import fsvs.peer.history.Version;
import fsvs.peer.store.Peer;
import fsvs.peer.store.PeerFolder;
import fsvs.peer.transfer.Supply;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.NavigableMap;

/** What one peer shows another, across a table or in a package. */
public record Offer(Member from, NavigableMap<TreePath, Version> versions, Supply supply) {

    private static final int NAME_LIMIT = 255;
    private static final int TARGET_LIMIT = 4095;
    private static final int MODE_LIMIT = 07777;

    /** All that a peer holds which is open here. */
    public static Offer of(Peer peer) {
        return new Offer(peer.roster().self(), peer.catalog().versions(), Supply.of(peer));
    }

    /**
     * Checks versions that anyone may have sent. It fails for a path that is not theirs to give, and throws {@link
     * IllegalArgumentException} for a value that no peer could hold.
     */
    public static void check(Member sender, NavigableMap<TreePath, Version> versions) {
        versions.forEach((path, version) -> {
            require(!path.isRoot() && version.seenBy(sender.knowledge().of(path)) == Version.Seen.WHOLLY);
            if (PeerFolder.isReserved(path)) {
                throw new Failure(quoted(path.dotted()) + " has a name that is fsvs's own.");
            }
            if (version.isLive()
                    && !path.parent().isRoot()
                    && !versions.getOrDefault(path.parent(), Version.NONE).isDirectory()) {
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

    /** A stranger's text between quotes, on one line. */
    public static String quoted(String text) {
        return '"' + OsText.printable(text.replace("\\", "\\\\").replace("\"", "\\\""), "") + '"';
    }

    Verdict.Side at(TreePath path) {
        return new Verdict.Side(
                versions.getOrDefault(path, Version.NONE), from.knowledge().of(path));
    }
}
