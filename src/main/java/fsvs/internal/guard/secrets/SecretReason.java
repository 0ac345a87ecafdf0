package fsvs.internal.guard.secrets;

/** Why an entry is a secret. */
public enum SecretReason {
    PURGED("it was purged"),
    CLOSED("not everyone may read it"),
    REMEMBERED("it was a secret before"),
    BACKUP("it is a backup of a secret"),
    KEY("it holds a private key"),
    PASSWORD("it holds a password or key option of fsvs");

    private final String text;

    SecretReason(String text) {
        this.text = text;
    }

    public String text() {
        return text;
    }
}
