package fsvs.internal.sync.peer.exchange;

import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.history.VersionTransition;
import fsvs.tree.TreePath;
import java.util.List;

/**
 * What a peer took from an offer, and what it left.
 *
 * @param held the paths left alone, in path order, without those that the exchange does not cover
 * @param keptAside the paths that were taken only to be passed on, since the file system cannot hold them
 */
public record ExchangeResult(List<VersionTransition> taken, List<Held> held, List<TreePath> keptAside) {
    /** A path that stays as it is, although the giver has another version. */
    public record Held(TreePath path, SkipReason reason, PeerVersion ours, PeerVersion theirs) {}
}
