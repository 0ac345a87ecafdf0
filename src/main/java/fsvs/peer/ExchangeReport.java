package fsvs.peer;

import fsvs.internal.sync.interchange.FreeSpaceCheck;
import fsvs.internal.sync.peer.exchange.ExchangeResult;
import fsvs.internal.sync.peer.exchange.SkipReason;
import fsvs.internal.sync.peer.history.PathEdit;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.history.VersionTransition;
import fsvs.reconcile.Decision;
import fsvs.reconcile.Reconciler;
import fsvs.tree.Entry;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Puts an exchange into the user's words.
 *
 * @param here the name of the peer that took
 * @param there the name of the peer that gave
 */
record ExchangeReport(String here, String there) {
    static List<Outcome.Edit> edits(String peer, List<VersionTransition> changes) {
        return changes.stream()
                .map(one -> new Outcome.Edit(peer, Outcome.Action.between(one.before(), one.after()), one.path()))
                .toList();
    }

    /** @param aside where the giver's versions of conflicting paths were put */
    List<Outcome.Left> left(ExchangeResult result, Map<TreePath, String> aside) {
        List<Outcome.Left> left = new ArrayList<>();
        List<ExchangeResult.Held> lost = result.held().stream()
                .filter(held -> held.reason() == SkipReason.MASS_DELETION)
                .toList();
        if (!lost.isEmpty()) {
            String reason = there + " has lost most of its files, so the " + lost.size() + " entries stay in " + here
                    + ". --allow-mass-delete removes them; --prefer with the side of " + here + " sends them back";
            left.add(new Outcome.Left(TreePath.ROOT, reason, /* open= */ true));
        }
        for (ExchangeResult.Held held : result.held()) {
            if (held.reason() == SkipReason.MASS_DELETION) {
                continue;
            }
            String place = aside.get(held.path());
            String reason = place == null ? reason(held) : reason(held) + "; theirs is " + place;
            // A deleted directory that stays for the sake of what it holds is nothing that the user must mend.
            boolean open =
                    held.reason() != SkipReason.NOT_EMPTY || held.theirs().isLive();
            left.add(new Outcome.Left(held.path(), reason, open));
        }
        return left;
    }

    /** Reports the kept-aside entries. Of a kept-aside directory, only the top is named. */
    List<Outcome.Left> keptAside(ExchangeResult result) {
        Set<TreePath> all = Set.copyOf(result.keptAside());
        String reason = "the file system of " + here + " cannot hold it, so it is kept aside and passed on";
        return result.keptAside().stream()
                .filter(path -> !all.contains(path.parent()))
                .map(path -> new Outcome.Left(path, reason, /* open= */ false))
                .toList();
    }

    private String reason(ExchangeResult.Held held) {
        return switch (held.reason()) {
            case EXCLUDED, MASS_DELETION ->
                throw new IllegalArgumentException(held.reason().name());
            case CONFLICT -> "conflict: " + conflict(held);
            case DELETION_WAITS -> "deleted in " + there + "; --delete removes it here";
            case CONTENT_MISSING -> "its content is not in the package; a package back to " + there + " asks for it";
            case PARENT_MISSING -> "its directory is missing in " + here;
            case NOT_EMPTY -> "stays in " + here + ", where it holds entries that are not deleted";
            case CHANGED_MEANWHILE -> "could not be read, or changed meanwhile; run the command again";
            case IN_THE_WAY -> "something that is not synced is in its place in " + here;
            case NO_ROOM -> FreeSpaceCheck.NO_ROOM + " in " + here;
            case NOT_CREATABLE -> "cannot be created in " + here;
        };
    }

    private String conflict(ExchangeResult.Held held) {
        if (displaces(held.ours(), held.theirs())) {
            return displacement(held.ours(), here, there);
        }
        if (displaces(held.theirs(), held.ours())) {
            return displacement(held.theirs(), there, here);
        }
        return fate(held.ours()) + " in " + here + ", " + fate(held.theirs()) + " in " + there
                + (hasOneContent(held) ? " (only the metadata differs)" : "");
    }

    private static boolean displaces(PeerVersion version, PeerVersion other) {
        Optional<PathEdit> displacement = version.history().openDisplacement();
        return other.isLive()
                && displacement.isPresent()
                && !other.history().edits().contains(displacement.get());
    }

    private static String displacement(PeerVersion version, String peer, String other) {
        return (version.isLive() ? "replaced" : "deleted") + " in " + peer + " while the version of " + other
                + " was kept aside, where nobody could see it";
    }

    private static String fate(PeerVersion version) {
        return version.isLive() ? "changed" : "deleted";
    }

    private static boolean hasOneContent(ExchangeResult.Held held) {
        Entry ours = held.ours().entry();
        Entry theirs = held.theirs().entry();
        return ours != null
                && theirs != null
                && Reconciler.decide(/* base= */ null, ours, theirs) instanceof Decision.Agreed;
    }
}
