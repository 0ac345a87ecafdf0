package fsvs.internal.sync.peer.exchange;

import fsvs.internal.sync.interchange.InstallObstacle;

/** Why a peer leaves a path as it is, and does not count the giver's version as seen. */
public enum SkipReason {
    /** The path is out of scope or ignored by either side. This is not reported. */
    EXCLUDED,
    CONFLICT,
    DELETION_WAITS,
    /** The path is one of so many deletions that the giver seems to have been emptied by accident. */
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
