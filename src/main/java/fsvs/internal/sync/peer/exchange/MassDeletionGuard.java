package fsvs.internal.sync.peer.exchange;

import fsvs.internal.sync.interchange.MassDeletionPolicy;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.tree.Content;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;

/** Tells a peer that was emptied, by a slip or a failing disk, from one in which some files were deleted. */
final class MassDeletionGuard {
    private MassDeletionGuard() {}

    /**
     * Whether a taker would lose more of the entries that both peers had than it would keep. Directories do not count, and
     * what comes again under another name is kept.
     */
    static boolean threatens(
            NavigableMap<TreePath, PeerVersion> ours, PeerOffer offer, Map<TreePath, PeerVersion> taken) {
        Map<Content, Integer> arriving = new HashMap<>();
        List<Content> going = new ArrayList<>();
        taken.forEach((path, next) -> {
            PeerVersion old = ours.getOrDefault(path, PeerVersion.NONE);
            if (counts(old) && !next.isLive()) {
                going.add(old.live().content());
            } else if (counts(next) && !old.isLive()) {
                arriving.merge(next.live().content(), 1, Integer::sum);
            }
        });
        int lost = 0;
        for (Content content : going) {
            lost += arriving.merge(content, -1, Integer::sum) < 0 ? 1 : 0;
        }
        if (MassDeletionPolicy.isFew(lost)) {
            return false;
        }
        long kept = ours.entrySet().stream()
                .filter(one -> counts(one.getValue())
                        && offer.versions()
                                .getOrDefault(one.getKey(), PeerVersion.NONE)
                                .isLive()
                        && !offer.from().ignores(one.getKey()))
                .count();
        return lost > kept + going.size() - lost;
    }

    private static boolean counts(PeerVersion version) {
        return version.isLive() && !version.isDirectory();
    }
}
