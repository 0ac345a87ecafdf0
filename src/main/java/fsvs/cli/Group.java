package fsvs.cli;

import fsvs.cli.changes.ChangesGroup;
import fsvs.cli.command.Command;
import fsvs.cli.fleet.FleetGroup;
import fsvs.cli.history.HistoryGroup;
import fsvs.cli.manifest.ManifestCommands;
import fsvs.cli.mirror.MirrorGroup;
import fsvs.cli.peer.PeerCommands;
import fsvs.cli.replica.ReplicaCommands;
import fsvs.cli.setup.SetupGroup;
import fsvs.cli.update.UpdateGroup;
import java.util.List;

/** The groups of commands, in the order of the help. Each has a package, which is loaded only when it is asked for. */
enum Group {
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

    Group(String heading) {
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
