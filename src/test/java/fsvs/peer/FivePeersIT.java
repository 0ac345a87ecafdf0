package fsvs.peer;

import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import fsvs.testing.Stick;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The model of {@link FivePeersModelIT}, with one peer on a real exFAT mount and one behind a real sshd. */
class FivePeersIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @Test
    void aStickAndAnSshPeerKeepToTheModel() {
        String ssh = Servers.sshCommand(box, Servers.sshd(box));
        try (Trees trees = new Trees();
                Stick _ = new Stick(trees.path("d"))) {
            trees.far.add("e");
            trees.link = new Sync.Link(ssh, Servers.farFsvs(box), Unpack.DEFAULT_LIMIT);
            FivePeersModelIT.run(trees, Integer.getInteger("seed", 6), Integer.getInteger("steps", 100));
        }
    }
}
