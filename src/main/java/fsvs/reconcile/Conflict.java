package fsvs.reconcile;

/** Why two changes cannot both be kept. */
public enum Conflict implements Decision {
    LOCALLY_CREATED("locally created"),
    LOCALLY_MODIFIED("locally modified"),
    LOCALLY_REMOVED("locally removed"),
    METADATA_LOCALLY_CHANGED("metadata locally changed");

    private final String reason;

    Conflict(String reason) {
        this.reason = reason;
    }

    /** The words that reports use. */
    public String reason() {
        return reason;
    }
}
