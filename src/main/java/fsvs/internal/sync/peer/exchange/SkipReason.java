package fsvs.internal.sync.peer.exchange;

import fsvs.internal.sync.interchange.InstallObstacle;

/** Why a peer leaves a path as it is, and learns nothing about it. */
public enum SkipReason {
    /** Out of scope, or ignored by either side: not worth a word. */
    EXCLUDED,
    CONFLICT,
    DELETION_WAITS,
    /** One of so many deletions that the giver looks emptied. */
    MASS_DELETION,
    CONTENT_MISSING,
    PARENT_MISSING,
    NOT_EMPTY,
    CHANGED_MEANWHILE,
    IN_THE_WAY,
    NO_ROOM,
    NOT_CREATABLE;

    static SkipReason of(InstallObstacle obstacle) {
        return switch (obstacle) {
            case NOT_EMPTY -> NOT_EMPTY;
            case NOT_CREATABLE -> NOT_CREATABLE;
            case PARENT_MISSING, CHANGED -> CHANGED_MEANWHILE;
        };
    }
}
