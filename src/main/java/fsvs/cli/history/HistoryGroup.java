package fsvs.cli.history;

import fsvs.cli.command.Command;
import java.util.List;

/** The commands that read the history, in the order of the help. */
public final class HistoryGroup {
    public static final List<Command> COMMANDS =
            List.of(DiffCommand.DIFF, LogCommand.LOG, LogCommand.CAT, LogCommand.BLAME);

    private HistoryGroup() {}
}
