package fsvs.cli;

import fsvs.internal.command.Command;
import fsvs.internal.command.changes.ChangesGroup;
import fsvs.internal.command.fleet.FleetGroup;
import fsvs.internal.command.history.HistoryGroup;
import fsvs.internal.command.manifest.ManifestCommands;
import fsvs.internal.command.mirror.MirrorGroup;
import fsvs.internal.command.peer.PeerCommands;
import fsvs.internal.command.replica.ReplicaCommands;
import fsvs.internal.command.setup.SetupGroup;
import fsvs.internal.command.update.UpdateGroup;
import java.util.List;

/** The groups of commands, in the order of the help. Each has a package, which is loaded only when it is asked for. */
enum HelpGroup {
    CHANGES("Local changes"),
    HISTORY("History"),
    UPDATE("Updating, restoring and verifying"),
    SETUP("Setting up, and automatic commits"),
    MIRROR("Mirroring, moving and purging a history"),
    FLEET("Hosts over a shared base"),
    MANIFEST("File lists, without a repository"),
    REPLICA("Plan 9 replicas, without a repository"),
    PEER("Peers, without a server");

    private final String heading;

    HelpGroup(String heading) {
        this.heading = heading;
    }

    String heading() {
        return heading;
    }

    List<Command> commands() {
        return switch (this) {
            case CHANGES -> ChangesGroup.COMMANDS;
            case HISTORY -> HistoryGroup.COMMANDS;
            case UPDATE -> UpdateGroup.COMMANDS;
            case SETUP -> SetupGroup.COMMANDS;
            case MIRROR -> MirrorGroup.COMMANDS;
            case FLEET -> FleetGroup.COMMANDS;
            case MANIFEST -> ManifestCommands.ALL;
            case REPLICA -> ReplicaCommands.ALL;
            case PEER -> PeerCommands.ALL;
        };
    }
}
