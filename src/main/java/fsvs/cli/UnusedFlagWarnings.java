package fsvs.cli;

import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.Flag;
import fsvs.internal.command.output.Output;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Warns of flags that have no effect. FSVS takes each of its flags with any command, so they cannot be refused. */
final class UnusedFlagWarnings {
    /** The commands that follow an option for which a flag stands, though their help does not list the flag. */
    private static final Map<Flag, List<String>> UNLISTED = Map.of(
            Flag.CHECK,
            List.of(
                    "diff",
                    "info",
                    "revert",
                    "undo",
                    "copyfrom-detect",
                    "secrets",
                    "doctor",
                    "setup",
                    "hook",
                    "peer",
                    "sync-repos"),
            Flag.FILTER,
            List.of("remote-status", "verify", "setup", "hook"));

    private UnusedFlagWarnings() {}

    /** Warns of flags that the command never reads, and returns arguments that warn of values it passes over. */
    static Arguments announced(Arguments arguments, Output output) {
        Set<String> said = new HashSet<>();
        Arguments checked = arguments.withWarnings(warning -> {
            if (said.add(warning)) {
                output.error("WARNING: " + warning);
            }
        });
        for (Arguments.Use use : arguments.uses()) {
            if (!Flag.COMMON.contains(use.flag()) && !isRead(use.flag(), arguments.command())) {
                checked.ignore(use.flag());
            }
        }
        return checked;
    }

    private static boolean isRead(Flag flag, Command command) {
        List<Flag> depth = List.of(Flag.DEEPER, Flag.LESS_DEEP);
        return command.flags().contains(flag)
                || (depth.contains(flag) && !Collections.disjoint(depth, command.flags()))
                || UNLISTED.getOrDefault(flag, List.of())
                        .contains(command.name().split(" ", 2)[0]);
    }
}
