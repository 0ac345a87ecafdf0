package fsvs.internal.command.update;

import fsvs.internal.command.Command;
import fsvs.internal.command.vendor.VendorCommands;
import java.util.List;

/** The commands that update, restore and verify, in the order of the help. */
public final class UpdateGroup {
    public static final List<Command> COMMANDS = List.of(
            UpdateCommands.UPDATE,
            UpdateCommands.REMOTE_STATUS,
            UpdateCommands.CHECKOUT,
            UpdateCommands.EXPORT,
            RestoreCommands.RESTORE,
            VendorCommands.MERGE,
            RestoreCommands.REVERT,
            SavedCommand.SAVED,
            RestoreCommands.VERIFY,
            UpdateCommands.SYNC_REPOS,
            UpdateCommands.BUILD_NEW_LIST);

    private UpdateGroup() {}
}
