package fsvs.internal.command.history;

import fsvs.internal.command.Command;
import fsvs.internal.command.vendor.VendorCommands;
import java.util.List;

/** The commands that read the history, in the order of the help. */
public final class HistoryGroup {
    public static final List<Command> COMMANDS = List.of(
            DiffCommand.DIFF,
            LogCommand.LOG,
            ShowCommand.SHOW,
            LsCommand.LS,
            CatAndBlameCommands.CAT,
            CatAndBlameCommands.BLAME,
            TagCommand.TAG,
            VendorCommands.PACKAGES,
            UndoCommand.UNDO);

    private HistoryGroup() {}
}
