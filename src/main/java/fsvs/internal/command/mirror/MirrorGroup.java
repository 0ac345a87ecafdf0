package fsvs.internal.command.mirror;

import fsvs.internal.command.Command;
import java.util.List;

/** The commands that handle a history as a whole, in the order of the help. */
public final class MirrorGroup {
    public static final List<Command> COMMANDS = List.of(
            MirrorCommands.ADD,
            MirrorCommands.SYNC,
            MirrorCommands.LIST,
            MirrorCommands.VERIFY,
            MirrorCommands.REMOVE,
            RebuildCommand.REBUILD,
            RecoverAndRelocateCommands.RECOVER,
            RecoverAndRelocateCommands.RELOCATE,
            PurgeCommand.PURGE);

    private MirrorGroup() {}
}
