package fsvs.internal.command.fleet;

import fsvs.internal.command.Command;
import java.util.List;

/** The commands of a fleet, in the order of the help. */
public final class FleetGroup {
    public static final List<Command> COMMANDS = List.of(
            OverrideCommands.PROMOTE,
            OverrideCommands.INHERIT,
            FleetCommands.STATUS,
            FleetCommands.DIFF,
            FleetCommands.REPORT);

    private FleetGroup() {}
}
