package fsvs.internal.feature.fleet;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.config.UrlList;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.IncomingChanges;
import fsvs.scan.Scope;
import fsvs.testing.ResidentClient;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Checkout;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.Update;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * A model, a host and a second copy of that host change at random. What is found without listing the trees must be what
 * listing finds, and a host that has committed and updated must equal a checkout of its URL.
 */
class LayerModelIT {
    private static final List<String> PATHS = List.of("a", "b", "a/a", "a/b", "b/a", "a/a/a", "a/a/b", "c");

    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    @Test
    void lookingUpAgreesWithListing() {
        Random random = new Random(Long.getLong("model.seed", 20));
        Hosts hosts = new Hosts(
                box,
                "mkdir -p a/a b; echo 0 > a/a/a; echo 0 > a/b; echo 0 > c",
                () -> "svn://127.0.0.1:" + Servers.svnserve(box));
        hosts.join("host", "");
        box.sh("mkdir -p twin/etc");
        hosts.on("twin", copy -> Checkout.run(copy, UrlList.EMPTY.with(hosts.root + "/hosts/host"), null));
        int lookedUp = 0;
        for (int step = 0; step < Integer.getInteger("model.steps", 40); step++) {
            String actor = List.of("model", "model", "host", "host", "twin").get(random.nextInt(5));
            box.sh("cd " + actor + "/etc; { " + edit(random) + "; " + edit(random) + "; } 2>/dev/null || true");
            hosts.on(
                    actor,
                    copy -> Commit.run(
                            copy,
                            new Commit.Request(Scope.EVERYTHING, lines -> "m", true, false, scan -> Map.of(), false)));
            boolean hinted = !box.sh("find host/spool -name outstanding").isEmpty();
            lookedUp += hinted ? 1 : 0;
            Map<TreePath, Optional<RemoteNode>> quick = incoming(hosts);
            box.sh("find host/spool -name outstanding -exec mv {} {}.aside \\;");
            assertThat(quick).as("step " + step).isEqualTo(incoming(hosts));
            box.sh("for f in $(find host/spool -name outstanding.aside); do mv $f ${f%.aside}; done");
            if (random.nextInt(3) == 0) {
                String updated = random.nextBoolean() ? "host" : "twin";
                takeAll(hosts, updated);
                hosts.commit(updated);
                takeAll(hosts, updated);
                assertThat(hosts.recovered("host")).as("step " + step).isEqualTo(hosts.tree(updated));
            }
        }
        assertThat(lookedUp).isGreaterThan(20);
    }

    private static void takeAll(Hosts hosts, String host) {
        hosts.on(
                host,
                copy -> Update.run(
                        copy,
                        new Update.Request(null, Map.of(), List.of(new Update.Choice(TreePath.ROOT, false)), false)));
    }

    private static Map<TreePath, Optional<RemoteNode>> incoming(Hosts hosts) {
        return hosts.on(
                "host",
                copy -> IncomingChanges.of(
                                copy.open().view(), copy.open().remotes().resolve(null))
                        .changes());
    }

    private static String edit(Random random) {
        String path = PATHS.get(random.nextInt(PATHS.size()));
        return switch (random.nextInt(7)) {
            case 0 -> "rm -rf " + path;
            case 1 -> "rm -rf " + path + "; mkdir -p " + path;
            case 2 -> "rm -rf " + path + "; echo " + random.nextInt(2) + " > " + path;
            case 3 -> "chmod " + (random.nextBoolean() ? "g+w " : "g-w ") + path;
            case 4 -> "touch -c " + path;
            default -> "mkdir -p $(dirname " + path + "); echo " + random.nextInt(2) + " > " + path;
        };
    }
}
