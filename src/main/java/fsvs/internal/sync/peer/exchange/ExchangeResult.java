package fsvs.internal.sync.peer.exchange;

import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.history.VersionTransition;
import fsvs.tree.TreePath;
import java.util.List;

/**
 * What a peer took from an offer, and what not.
 *
 * @param held in path order, without what was no business of the exchange
 * @param shelved what was taken, but only to be passed on
 */
public record ExchangeResult(List<VersionTransition> taken, List<Held> held, List<TreePath> shelved) {
    /** A path that stays as it is, although the giver has another version. */
    public record Held(TreePath path, SkipReason reason, PeerVersion ours, PeerVersion theirs) {}
}
