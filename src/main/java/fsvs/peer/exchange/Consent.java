package fsvs.peer.exchange;

import fsvs.interchange.MassDeletion;
import fsvs.interchange.Part;
import fsvs.interchange.Winner;

/**
 * What the user allows one peer to take from another.
 *
 * @param part what may change
 */
public record Consent(Part part, Winner winner, Deletions deletions) {
    /** What becomes of the entries that the giver has deleted. */
    public enum Deletions {
        /** Unless they are most of what both peers had. */
        CARRY_OUT,
        HOWEVER_MANY,
        HOLD_BACK;

        public static Deletions of(MassDeletion mass) {
            return mass == MassDeletion.ALLOWED ? HOWEVER_MANY : CARRY_OUT;
        }
    }
}
