package fsvs.internal.command.output;

import fsvs.config.LocalClock;
import fsvs.posix.Accounts;
import fsvs.tree.Kind;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Objects;

/** Times, owners and modes as FSVS prints them. */
public final class MetadataText {
    private final DateTimeFormatter time = DateTimeFormatter.ofPattern("EEE MMM ppd HH:mm:ss uuuu", Locale.ROOT);
    private final Accounts accounts = Accounts.ofSystem();

    public String time(Instant instant) {
        return time.format(LocalClock.wallTime(instant));
    }

    public String user(int uid) {
        return account(uid, accounts.users());
    }

    public String group(int gid) {
        return account(gid, accounts.groups());
    }

    private static String account(int id, Accounts.Names names) {
        return Integer.toUnsignedString(id) + " (" + Objects.requireNonNullElse(names.name(id), "undefined") + ")";
    }

    public static String mode(int mode) {
        return "0" + (mode < 0100 ? "0" : "") + (mode < 010 ? "0" : "") + Integer.toOctalString(mode);
    }

    public static String typeName(Kind kind) {
        return switch (kind) {
            case FILE -> "file";
            case DIRECTORY -> "directory";
            case SYMLINK -> "symlink";
            case CHAR_DEVICE -> "char-dev";
            case BLOCK_DEVICE -> "block-dev";
            case FIFO -> "fifo";
        };
    }
}
