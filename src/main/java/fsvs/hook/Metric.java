package fsvs.hook;

import java.util.Locale;
import java.util.Map;

/** What {@code doctor --metrics} measures, in the order of its output. */
public enum Metric {
    READABLE("Whether a source of these metrics could be read; if not, its metrics are missing."),
    LAST_COMMIT_TIMESTAMP_SECONDS("When the URL that commits go to was last changed."),
    LAST_COMMIT_AGE_SECONDS("How long ago that was, when these metrics were taken."),
    HOOK_FAILED("Whether the last run of a hook failed, ran out of time or skipped entries."),
    HOOK_FAILURES_TOTAL("How many runs of a hook did so."),
    HOOK_SKIPPED_ENTRIES("Entries that the last finished run of a hook could not commit."),
    HOOK_LAST_RUN_TIMESTAMP_SECONDS("When a hook last ended; 0 for never."),
    HOOK_LAST_SUCCESS_TIMESTAMP_SECONDS("When a hook last ended without failing; 0 for never."),
    UNCOMMITTED_CHANGES("Entries that are new, changed or deleted, without the secrets that are left out."),
    CONFLICTS("Entries that an update left in conflict."),
    SECRETS_LEFT_OUT("Secrets that the repository does not get; a directory counts once."),
    MIRROR_LAG_REVISIONS("Revisions that a mirror lacks."),
    MIRROR_LAG_SECONDS("The age of the oldest revision that a mirror lacks."),
    MIRROR_STUCK("Whether a mirror lacks revisions and its last sync failed, or holds another history."),
    MERGES_WAITING("Config files that wait for a merge with the changes of an upgrade.");

    private final String help;

    Metric(String help) {
        this.help = help;
    }

    /** One value; all have the label {@code root} besides their own. */
    public record Sample(Metric metric, Map<String, String> labels, long value) {}

    public String exposedName() {
        return "fsvs_" + name().toLowerCase(Locale.ROOT);
    }

    public String type() {
        return this == HOOK_FAILURES_TOTAL ? "counter" : "gauge";
    }

    public String help() {
        return help;
    }

    Sample of(long value) {
        return new Sample(this, Map.of(), value);
    }

    Sample of(String label, String text, long value) {
        return new Sample(this, Map.of(label, text), value);
    }
}
