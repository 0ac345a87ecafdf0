package fsvs.peer;

import fsvs.internal.sync.interchange.ConflictWinner;
import fsvs.internal.sync.interchange.TreeSelection;
import fsvs.internal.sync.peer.exchange.ExchangePermissions;
import fsvs.scan.Scope;
import fsvs.tree.MassDeletionPolicy;

/**
 * What the user allows one peer to take from another.
 *
 * @param scope the part of the tree that may change
 * @param deleting whether deletions are carried out
 */
public record Terms(Scope scope, Preference preference, boolean deleting) {

    /** Who wins a conflict, as the peer that takes sees it. */
    public enum Preference {
        NEITHER,
        OURS,
        THEIRS
    }

    ExchangePermissions permissions(MassDeletionPolicy mass) {
        ConflictWinner winner = switch (preference) {
            case NEITHER -> ConflictWinner.NEITHER;
            case OURS -> ConflictWinner.TAKER;
            case THEIRS -> ConflictWinner.GIVER;
        };
        return new ExchangePermissions(
                new TreeSelection(scope, TreeSelection.WHOLE.excluded()),
                winner,
                deleting ? ExchangePermissions.Deletions.of(mass) : ExchangePermissions.Deletions.HOLD_BACK);
    }
}
