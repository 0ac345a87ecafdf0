package fsvs.peer;

import fsvs.interchange.MassDeletion;
import fsvs.interchange.Part;
import fsvs.interchange.Winner;
import fsvs.peer.exchange.Consent;
import fsvs.scan.Scope;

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

    Consent consent(MassDeletion mass) {
        Winner winner = switch (preference) {
            case NEITHER -> Winner.NEITHER;
            case OURS -> Winner.TAKER;
            case THEIRS -> Winner.GIVER;
        };
        return new Consent(
                new Part(scope, Part.WHOLE.excluded()),
                winner,
                deleting ? Consent.Deletions.of(mass) : Consent.Deletions.HOLD_BACK);
    }
}
