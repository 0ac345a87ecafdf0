package fsvs.internal.sync.peer.exchange;

import fsvs.internal.sync.interchange.ConflictWinner;
import fsvs.internal.sync.interchange.TreeSelection;
import fsvs.tree.MassDeletionPolicy;

/**
 * What the user allows one peer to take from another.
 *
 * @param part what may change
 */
public record ExchangePermissions(TreeSelection part, ConflictWinner winner, Deletions deletions) {
    /** What becomes of the entries that the giver has deleted. */
    public enum Deletions {
        /** They are deleted here too, unless they are most of what both peers had. */
        CARRY_OUT,
        HOWEVER_MANY,
        HOLD_BACK;

        public static Deletions of(MassDeletionPolicy mass) {
            return mass == MassDeletionPolicy.ALLOWED ? HOWEVER_MANY : CARRY_OUT;
        }
    }
}
