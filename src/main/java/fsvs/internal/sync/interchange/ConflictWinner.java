package fsvs.internal.sync.interchange;

/** Whose version stays when both sides have changed a path. */
public enum ConflictWinner {
    /** The conflict is reported, and nothing changes. */
    NEITHER,
    /** The side that offers its version. */
    GIVER,
    /** The side that would change. */
    TAKER
}
