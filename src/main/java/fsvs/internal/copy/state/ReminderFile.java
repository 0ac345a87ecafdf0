package fsvs.internal.copy.state;

import fsvs.internal.settings.CopyLocation;
import fsvs.posix.HostFiles;
import fsvs.posix.Stat;
import java.time.Instant;
import java.util.Locale;
import java.util.Optional;

/** An empty file in the spool that tells a later command of unfinished business. */
public enum ReminderFile {
    /** Bases have been moved back, and a second {@code sync-repos} must not undo that before an update has used them. */
    TRACED,
    /** The records began in a tree that was already there, and its leftovers have not been looked for. */
    UNTRACED;

    String file(CopyLocation place) {
        return place.spool().file(name().toLowerCase(Locale.ROOT));
    }

    /** When it was set; empty if it is not. */
    public Optional<Instant> since(CopyLocation place) {
        return Optional.ofNullable(HostFiles.stat(file(place))).map(Stat::mtime);
    }
}
