package fsvs.peer;

import fsvs.peer.exchange.Consent;

/** Whether a peer follows another that has lost most of its files. */
public enum MassDeletion {
    REFUSED,
    ALLOWED;

    Consent.Deletions deletions() {
        return this == ALLOWED ? Consent.Deletions.HOWEVER_MANY : Consent.Deletions.CARRY_OUT;
    }
}
