package fsvs.internal.feature.fleet;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.config.UrlList;
import fsvs.scan.Scope;
import fsvs.testing.ResidentClient;
import fsvs.testing.Sandbox;
import fsvs.workingcopy.Checkout;
import fsvs.workingcopy.Status;
import fsvs.workingcopy.Verify;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What a host's URL holds, and what reaches a host from its bases. */
class LayersIT {
    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    private Hosts hosts;

    @BeforeEach
    void base() {
        hosts = new Hosts(box, """
                mkdir -p ssh/keys cron
                for f in hostname ntp motd ssh/config ssh/keys/a cron/job; do echo base > $f; done""");
    }

    @Test
    void aHostHoldsOnlyWhatIsSpecialAndComesBackAsItWas() {
        hosts.join("a", "echo a > hostname; rm -r motd cron; echo a > ssh/own");
        assertThat(hosts.own("a")).containsExactly("hostname", "ssh/", "ssh/own");
        assertThat(hosts.on("a", copy -> Status.of(copy, Scope.EVERYTHING, false))
                        .lines())
                .isEmpty();
        assertThat(hosts.on("a", copy -> Verify.run(copy, Scope.EVERYTHING, null))
                        .lines())
                .isEmpty();
        box.sh("cp -p a/etc/hostname kept; touch a/etc/ntp a/etc/hostname");
        assertThat(hosts.on("a", copy -> Verify.run(copy, Scope.EVERYTHING, null))
                        .lines())
                .extracting(line -> line.record().path().toString())
                .containsExactly("hostname");
        box.sh("touch -r kept a/etc/hostname");
        hosts.change(
                "model",
                "for f in hostname ntp motd cron/new; do echo later > $f; done; chmod 751 ssh; echo x=1 > fsvs/extra");
        assertThat(hosts.recovered("a")).isEqualTo(hosts.tree("a")).contains("ntp:base");

        assertThat(hosts.update("a").conflicts()).isEmpty();
        assertThat(hosts.tree("a"))
                .contains("ntp:later", "hostname:a", "./ssh 751")
                .doesNotContain("motd", "cron");
        assertThat(box.path("a/etc/fsvs/extra")).doesNotExist();
        assertThat(hosts.recovered("a")).isEqualTo(hosts.tree("a"));
        assertThat(box.path("spare/etc/fsvs/extra")).doesNotExist();
        hosts.change("spare", "echo again > hostname");
        assertThat(box.sh("svn cat $URL/hosts/a/hostname")).isEqualTo("again\n");
    }

    @Test
    void anOverrideThatEqualsTheBaseIsGivenUpFromEitherSide() {
        hosts.join("a", "echo a > hostname; echo a > ssh/keys/a; rm motd");
        hosts.change("a", "echo base > hostname; echo base > motd");
        hosts.change("model", "echo a > ssh/keys/a");
        hosts.update("a");
        assertThat(hosts.own("a")).isEmpty();
        hosts.change("model", "for f in hostname motd ssh/keys/a; do echo later > $f; done");
        hosts.update("a");
        assertThat(hosts.tree("a")).isEqualTo(hosts.tree("model"));
    }

    @Test
    void aDeletedOverrideStaysAwayUntilItIsInherited() {
        hosts.join("a", "echo a > ntp; echo a > ssh/config; echo a > ssh/own; rm ssh/keys/a");
        hosts.change("a", "rm ntp");
        hosts.update("a");
        assertThat(hosts.recovered("a")).isEqualTo(hosts.tree("a")).doesNotContain("ntp");
        box.sh("echo uncommitted > a/etc/ssh/config");
        assertThatThrownBy(() -> hosts.inherit("a", "ssh")).hasMessageContaining("not committed");
        assertThatThrownBy(() -> hosts.inherit("a", "ssh/own")).hasMessageContaining("No base has");
        hosts.commit("a");
        hosts.inherit("a", "");
        assertThat(hosts.own("a")).containsExactly("ssh/", "ssh/own");
        box.sh("rm a/etc/ssh/own");
        assertThat(hosts.tree("a")).isEqualTo(hosts.tree("model"));
    }

    @Test
    void promotionReachesOthersAndOverwritesNothingUnseen() {
        hosts.join("a", "echo a > hostname; echo a > ntp; mkdir -p new/deep; ln -s x new/deep/link; rm -r cron motd");
        hosts.join("b", "");
        hosts.change("model", "echo unseen > hostname; echo unseen > motd; echo seen > ssh/config");
        assertThatThrownBy(() -> hosts.promote("a", Promotion.Check.REFUSE, "ntp"))
                .hasMessageContaining("fsvs update");
        hosts.update("a");
        assertThat(hosts.promote("a", Promotion.Check.REFUSE, "").conflicts())
                .extracting(left -> left.path().toString())
                .containsExactly("hostname", "motd");
        assertThat(box.sh("svn cat $URL/base/ntp")).isEqualTo("base\n");

        assertThat(hosts.promote("a", Promotion.Check.REFUSE, "ntp", "new/deep/link", "cron")
                        .committed())
                .isPresent();
        assertThat(hosts.own("a")).containsExactly("hostname");
        hosts.promote("a", Promotion.Check.OVERWRITE, "");
        hosts.update("b");
        assertThat(hosts.own("a")).isEmpty();
        assertThat(hosts.tree("b"))
                .isEqualTo(hosts.tree("a"))
                .contains("hostname:a")
                .doesNotContain("motd");
        assertThat(box.sh("svn ls -R $URL/base/fsvs | grep -c Urls")).isEqualTo("1\n");
    }

    @Test
    void neitherSecretsNorSettingsArePromoted() {
        hosts.join("a", "");
        box.sh("""
                echo secret > a/etc/key
                chmod 600 a/etc/key
                FSVS_CONF=$BOX/a/etc/fsvs FSVS_WAA=$BOX/a/spool fsvs add a/etc/key""");
        hosts.commit("a");
        assertThat(hosts.own("a")).containsExactly("key");
        assertThatThrownBy(() -> hosts.promote("a", Promotion.Check.OVERWRITE, ""))
                .hasMessageContaining("is a secret");
        assertThatThrownBy(() -> hosts.promote("a", Promotion.Check.OVERWRITE, "fsvs"))
                .hasMessageContaining("each host's own");
        assertThat(box.sh("svn ls $URL/base")).doesNotContain("key");
    }

    @Test
    void noPromotionDeletesOrReplacesASecretOfTheBase() {
        box.sh("""
                cd model/etc; for f in shadow gshadow ssh/keys/key cron/key; do echo secret > $f; chmod 600 $f; done
                FSVS_CONF=$PWD/fsvs FSVS_WAA=$BOX/model/spool fsvs add shadow gshadow ssh/keys/key""");
        hosts.commit("model");
        hosts.join("a", "rm -r shadow gshadow ssh cron; echo open > gshadow");
        String before = box.sh("svnlook youngest repo");
        for (String path : List.of("shadow", "gshadow", "ssh", "cron", "")) {
            assertThatThrownBy(() -> hosts.promote("a", Promotion.Check.OVERWRITE, path))
                    .hasMessageContaining("is a secret");
        }
        assertThat(box.sh("svnlook youngest repo")).isEqualTo(before);
    }

    @Test
    void aRoleLiesOverASite() {
        hosts.join("role", "echo role > ntp; rm motd");
        hosts.join("a", "echo role > ntp; rm motd; echo a > hostname", "base", "hosts/role");
        assertThat(hosts.own("a")).containsExactly("hostname");
        hosts.change("model", "echo later > ntp; echo later > motd; echo later > ssh/config");
        hosts.update("a");
        assertThat(hosts.recovered("a"))
                .isEqualTo(hosts.tree("a"))
                .contains("ntp:role", "config:later")
                .doesNotContain("motd");
    }

    @Test
    void aMistypedUrlChangesNothing() {
        hosts.join("a", "");
        box.sh("mkdir -p b/etc");
        Map.of("base hosts/a", "already holds a tree", "bsae hosts/b", "is no directory", "base base/b", "overlap")
                .forEach((urls, message) -> assertThatThrownBy(() -> hosts.on(
                                "b",
                                copy -> HostJoiner.prepare(
                                        copy,
                                        List.of(hosts.root + "/" + urls.split(" ")[0]),
                                        hosts.root + "/" + urls.split(" ")[1],
                                        null)))
                        .hasMessageContaining(message));
        assertThat(box.path("b/etc")).isEmptyDirectory();
    }

    @Test
    void aBaseOnAnotherServerIsNamedButNotFollowed() {
        box.sh("""
                svnmucc -m m mkdir $URL/x propset fsvs:layering 'base svn://127.0.0.1:1/base 1 20 -1 base' $URL/x
                mkdir -p b/etc""");
        assertThatThrownBy(() -> hosts.on("b", copy -> Checkout.run(copy, UrlList.EMPTY.with(hosts.root + "/x"), null)))
                .hasMessageContaining("another server")
                .hasMessageContaining("readonly:1,svn://127.0.0.1:1/base");
    }
}
