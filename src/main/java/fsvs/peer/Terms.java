package fsvs.peer;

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
}
