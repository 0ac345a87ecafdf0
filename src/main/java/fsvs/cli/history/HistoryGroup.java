package fsvs.cli.history;

import fsvs.cli.command.Command;
import java.util.List;

/** The commands that read the history, in the order of the help. */
public final class HistoryGroup {
    public static final List<Command> COMMANDS = List.of(
            DiffCommand.DIFF,
            LogCommand.LOG,
            ShowCommand.SHOW,
            LsCommand.LS,
            TextCommands.CAT,
            TextCommands.BLAME,
            TagCommand.TAG,
            UndoCommand.UNDO);

    private HistoryGroup() {}
}
