package fsvs.peer.exchange;

import fsvs.peer.history.Member;
import fsvs.peer.history.Verdict;
import fsvs.peer.history.Version;
import fsvs.peer.store.Peer;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.NavigableMap;

/** What one peer shows another, across a table or in a package. */
public record Offer(Member from, NavigableMap<TreePath, Version> versions, Supply supply) {

    /** All that a peer holds which is open here. */
    public static Offer of(Peer peer) {
        return new Offer(peer.roster().self(), peer.catalog().versions(), Supply.of(peer));
    }

    /** Whether the version at a path is a file whose bytes are not on offer. */
    boolean lacksContent(TreePath path) {
        Md5 md5 = at(path).version().md5();
        return md5 != null && !supply.has(md5);
    }

    Verdict.Side at(TreePath path) {
        return new Verdict.Side(
                versions.getOrDefault(path, Version.NONE), from.knowledge().of(path));
    }
}
