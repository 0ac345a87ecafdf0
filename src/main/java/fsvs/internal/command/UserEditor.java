package fsvs.internal.command;

import fsvs.config.Options;
import fsvs.posix.Host;
import java.util.stream.Stream;

/** The editor that the user has chosen. */
public final class UserEditor {
    private UserEditor() {}

    /** Its command for the shell; empty if there is neither a choice nor a terminal. */
    public static String of(Options options) {
        return Stream.of("EDITOR", "VISUAL")
                .map(name -> options.environment().getOrDefault(name, ""))
                .filter(value -> !value.isBlank())
                .findFirst()
                .orElse(Host.isTerminal(0) ? "vi" : "");
    }
}
