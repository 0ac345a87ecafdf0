package fsvs.internal.command.changes;

import fsvs.internal.command.Command;
import java.util.List;

/** The commands for local changes, in the order of the help. */
public final class ChangesGroup {
    public static final List<Command> COMMANDS = List.of(
            StatusCommand.STATUS,
            CommitCommand.COMMIT,
            ValidateCommand.VALIDATE,
            TryCommand.TRY,
            TryCommand.TIMER,
            InfoCommand.INFO,
            MarkCommands.ADD,
            MarkCommands.UNVERSION,
            MarkCommands.RESOLVED,
            PatternCommands.IGNORE,
            PatternCommands.REL_IGNORE,
            PatternCommands.GROUPS,
            CopyCommands.COPY,
            CopyCommands.UNCOPY,
            CopyCommands.COPYFROM_DETECT,
            PropertyCommands.PROP_SET,
            PropertyCommands.PROP_GET,
            PropertyCommands.PROP_DEL,
            PropertyCommands.PROP_LIST,
            MarkCommands.DELAY);

    private ChangesGroup() {}
}
