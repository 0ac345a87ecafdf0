package fsvs.peer;

import fsvs.interchange.Space;
import fsvs.peer.exchange.Hold;
import fsvs.peer.exchange.Receipt;
import fsvs.peer.history.Transition;
import fsvs.peer.history.Version;
import fsvs.reconcile.Decision;
import fsvs.reconcile.Reconciler;
import fsvs.tree.Entry;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Puts an exchange into the user's words.
 *
 * @param here the name of the peer that took
 * @param there the name of the peer that gave
 */
record Report(String here, String there) {
    static List<Outcome.Edit> edits(String peer, List<Transition> changes) {
        return changes.stream()
                .map(one -> new Outcome.Edit(peer, Outcome.Action.between(one.before(), one.after()), one.path()))
                .toList();
    }

    /** @param aside where the giver's versions of conflicting paths were put */
    List<Outcome.Left> left(Receipt receipt, Map<TreePath, String> aside) {
        List<Outcome.Left> left = new ArrayList<>();
        List<Receipt.Held> lost = receipt.held().stream()
                .filter(held -> held.reason() == Hold.MASS_DELETION)
                .toList();
        if (!lost.isEmpty()) {
            left.add(new Outcome.Left(
                    TreePath.ROOT,
                    there + " has lost most of its files, so the " + lost.size() + " entries stay in " + here
                            + ". --allow-mass-delete removes them; --prefer with the side of " + here
                            + " sends them back",
                    /* open= */ true));
        }
        for (Receipt.Held held : receipt.held()) {
            if (held.reason() == Hold.MASS_DELETION) {
                continue;
            }
            String place = aside.get(held.path());
            String reason = place == null ? reason(held) : reason(held) + "; theirs is " + place;
            // A deleted directory that stays for the sake of what it holds is nothing that the user must mend.
            boolean open = held.reason() != Hold.NOT_EMPTY || held.theirs().isLive();
            left.add(new Outcome.Left(held.path(), reason, open));
        }
        return left;
    }

    /** What lies in a shelved directory goes without saying. */
    List<Outcome.Left> shelved(Receipt receipt) {
        Set<TreePath> all = Set.copyOf(receipt.shelved());
        return receipt.shelved().stream()
                .filter(path -> !all.contains(path.parent()))
                .map(path -> new Outcome.Left(
                        path,
                        "the file system of " + here + " cannot hold it, so it is kept aside and passed on",
                        /* open= */ false))
                .toList();
    }

    private String reason(Receipt.Held held) {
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
            case NO_ROOM -> Space.NO_ROOM + " in " + here;
            case NOT_CREATABLE -> "cannot be created in " + here;
        };
    }

    private String conflict(Receipt.Held held) {
        if (displaces(held.ours(), held.theirs())) {
            return displacement(held.ours(), here, there);
        }
        if (displaces(held.theirs(), held.ours())) {
            return displacement(held.theirs(), there, here);
        }
        return fate(held.ours()) + " in " + here + ", " + fate(held.theirs()) + " in " + there
                + (hasOneContent(held) ? " (only the metadata differs)" : "");
    }

    private static boolean displaces(Version version, Version other) {
        return other.isLive()
                && version.past()
                        .openDisplacement()
                        .filter(deed -> !other.past().deeds().contains(deed))
                        .isPresent();
    }

    private static String displacement(Version version, String peer, String other) {
        return (version.isLive() ? "replaced" : "deleted") + " in " + peer + " while the version of " + other
                + " was kept aside, where nobody could see it";
    }

    private static String fate(Version version) {
        return version.isLive() ? "changed" : "deleted";
    }

    private static boolean hasOneContent(Receipt.Held held) {
        Entry ours = held.ours().entry();
        Entry theirs = held.theirs().entry();
        return ours != null
                && theirs != null
                && Reconciler.decide(/* base= */ null, ours, theirs) instanceof Decision.Agreed;
    }
}
