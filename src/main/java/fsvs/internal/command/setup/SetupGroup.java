package fsvs.internal.command.setup;

import fsvs.internal.command.Command;
import java.util.List;

/** The commands that set a working copy up and look after it, in the order of the help. */
public final class SetupGroup {
    public static final List<Command> COMMANDS = List.of(
            SetupCommand.SETUP,
            UrlsCommand.URLS,
            SecretsCommand.SECRETS,
            GitImportCommand.IMPORT_GIT,
            SnapshotImportCommand.IMPORT_SNAPSHOTS,
            HookCommands.PRE_INSTALL,
            HookCommands.POST_INSTALL,
            HookCommands.DAILY,
            WatchCommand.WATCH,
            WatchCommand.COMMIT_SHARE,
            HookCommands.DOCTOR);

    private SetupGroup() {}
}
