package fsvs.internal.feature.fleet;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.config.UrlSpec;
import fsvs.testing.ManualPage;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import fsvs.tree.TreePath;
import java.io.IOException;
import java.nio.file.Files;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The executable: the walk of the manual, and the views of a fleet over each protocol and in a browser. */
class FleetIT {
    private static final String HOSTILE = "</script><img src=x onerror=document.title=1>";

    @RegisterExtension
    final Sandbox box = new Sandbox();

    @Test
    void theWalkOfTheManual() throws IOException {
        box.sh("""
                mkdir -p model/etc; cd model/etc; echo root:x:0:0::/:/bin/sh > passwd; echo root:x:0: > group
                echo 'server far.example' > ntp.conf; echo Welcome > motd; echo model > hostname; cd $BOX
                for host in web1 web2 web3; do cp -r model $host; echo $host > $host/etc/hostname; done""");
        Map<String, String> printed = new LinkedHashMap<>();
        ManualPage.commands("fleet.md").forEach((heading, commands) -> {
            String host = heading.startsWith("Layers") ? "web3" : heading.split(" ")[1];
            String system = heading.contains("rescue")
                    ? ""
                    : "export FSVS_SOFTROOT=$BOX/" + host + "; mkdir -p $FSVS_SOFTROOT; ";
            printed.put(
                    heading,
                    box.sh("unset FSVS_CONF FSVS_WAA; " + system
                            + commands.replace("svn+ssh://server/srv/svn", "file://$BOX/repo")
                                    .replace("/srv/svn", "repo")
                                    .replace("/mnt", "$BOX/mnt")
                                    .replace(" /etc", " $BOX/" + host + "/etc")));
        });
        assertThat(printed.get("On web2"))
                .containsPattern(" host +\\S*/ntp.conf\n")
                .containsPattern(" base +\\S*/passwd\n");
        assertThat(printed.get("On any machine that can read the repository"))
                .containsPattern("\nweb1 +\\d+ +20\\S+ \\S+ +1 +0\nweb2 +\\d+ +20\\S+ \\S+ +3 +0\n")
                .contains(
                        "--- 1 host: web1\n+++ 1 host: web2\n",
                        "-server far.example\n+server near.example\n",
                        "They differ.");
        assertThat(box.sh("""
                cat web1/etc/ntp.conf web2/etc/motd
                svn cat file://$BOX/repo/hosts/web3/hostname
                stat -c %a drift.html""")).isEqualTo("server near.example\nWelcome\nweb3\n600\n");
        assertThat(box.sh("""
                diff -r --no-dereference web1/etc mnt/etc
                FSVS_CONF= FSVS_WAA= fsvs info -o softroot=mnt mnt/etc/motd""")).contains("Layer: \tbase");
    }

    private Hosts drifted() {
        Hosts hosts = new Hosts(box, "mkdir d; echo 1 > d/f; echo 1 > d/g; echo base > ntp");
        hosts.join("a", "echo '" + HOSTILE + "' > ntp; touch '<b>&name'");
        hosts.join("b", "rm -r d");
        hosts.join("c", "chmod 664 ntp");
        hosts.join("d", "");
        hosts.change("model", "echo 2 > d/f");
        hosts.update("d");
        return hosts;
    }

    @Test
    void everyProtocolShowsTheSame() {
        Hosts hosts = drifted();
        box.sh("svn -q cp -m plain $URL/base $URL/hosts/plain; chown -R www-data repo");
        int apache = Servers.apache(box, "<Location /svn>\nDAV svn\nSVNPath $BOX/repo\n</Location>");
        for (String root : List.of(
                hosts.root, "svn://127.0.0.1:" + Servers.svnserve(box), "http://127.0.0.1:" + apache + "/svn")) {
            hosts.on("d", place -> {
                try (Fleet fleet = new Fleet(place, UrlSpec.parse(root + "/hosts"))) {
                    assertThat(HostStatus.of(fleet))
                            .map(one ->
                                    one.host().name() + " " + one.overrides().orElse(-1) + " "
                                            + one.behind().values())
                            .containsExactly("a 2 [1]", "b 1 [1]", "c 1 [1]", "d 0 [0]", "plain -1 []");
                    assertThat(summary(Drift.of(fleet, TreePath.ROOT)))
                            .containsExactly(
                                    "<b>&name: bcdplain a", "d: acdplain b", "d/f: ac dplain b", "ntp: bdplain a c");
                    assertThat(summary(Drift.of(fleet, TreePath.of("d"))))
                            .containsExactly("d: acdplain b", "d/f: ac dplain b");
                    assertThat(Drift.of(fleet, TreePath.of("ntp"))
                                    .spreads()
                                    .getFirst()
                                    .groups())
                            .map(Drift.Group::diff)
                            .containsExactly("", "@@ -1 +1 @@\n-base\n+" + HOSTILE + "\n", "mode: 0644 -> 0664\n");
                    return root;
                }
            });
        }
        box.sh("svnmucc -m m propset fsvs:layering 'lacks ../x' $URL/hosts/b");
        Result result = box.run("fsvs fleet status --json $URL/hosts").failsWith("! b: ", "garbled");
        assertThat(result.lines().getFirst()).startsWith("{\"host\":\"a\"").contains("\"overrides\":2", "\"behind\":1");
    }

    @Test
    void neitherAHostThatIsABaseNorASecretHidesADifference() {
        Hosts hosts = new Hosts(box, "mkdir d; echo base > d/conf");
        String secret = "echo x > d/key; chmod 600 d/key; ";
        hosts.join("a", secret);
        hosts.join("b", secret, "base", "hosts/a");
        assertThat(box.sh("fsvs fleet diff $URL/hosts d"))
                .isEqualTo("All 2 hosts have the same ./d, but for secrets that they keep home.\n");
        box.run("fsvs fleet diff $URL/hosts d/key").failsWith("cannot be compared");
        hosts.change("b", "echo password > d/conf; chmod 600 d/conf");
        assertThat(box.run("fsvs fleet diff $URL/hosts d").exits(1).out())
                .isEqualTo(
                        "=== ./d/conf\n--- 1 host: a\n+++ 1 host: b\nkept home as a secret, so the repository does not have this version\n");
    }

    /** Apache is made to answer as it does when another host's commit always comes between two requests of ours. */
    @Test
    void aCommitOpensOnceABusyApacheLetsIt() {
        box.sh("""
                svnadmin create repo; chown -R www-data repo; mkdir t; echo a > t/a; touch busy
                echo '<D:error xmlns:D="DAV:" xmlns:m="http://apache.org/dav/xmlns"><m:human-readable errcode="190003">' \\
                    'Not the latest baseline</m:human-readable></D:error>' > refusal""");
        int port = Servers.apache(box, """
                LoadModule alias_module /usr/lib/apache2/modules/mod_alias.so
                CustomLog $BOX/requests %>s
                DocumentRoot $BOX
                <Location /refusal>
                ForceType text/xml
                </Location>
                <Location /svn>
                DAV svn
                SVNPath $BOX/repo
                <If "%{REQUEST_METHOD} == 'CHECKOUT' && -f '$BOX/busy'">
                Redirect 409
                ErrorDocument 409 /refusal
                </If>
                </Location>""");
        box.start("until [ $(grep -c 409 requests) -gt 10 ]; do sleep 0.05; done; rm busy");
        assertThat(box.sh("fsvs setup -q t http://127.0.0.1:" + port + "/svn/base; svnlook cat repo base/a"))
                .endsWith("a\n");
        assertThat(box.path("busy")).doesNotExist();
    }

    private static List<String> summary(Drift drift) {
        return drift.spreads().stream()
                .map(spread -> spread.path() + ":"
                        + spread.groups().stream()
                                .map(group -> " "
                                        + group.hosts().stream()
                                                .map(Fleet.Host::name)
                                                .collect(Collectors.joining()))
                                .collect(Collectors.joining()))
                .toList();
    }

    /** The page's policy lets no other script run, so the one that acts as a user stands in a frame around it. */
    @Test
    void theReportFiltersAndShowsADiffAsText() throws IOException {
        drifted();
        Files.writeString(box.path("user.html"), """
                <iframe src="drift.html" width="1200" height="800"></iframe><pre id="seen"></pre>
                <script>onload = () => {
                    const page = frames[0].document, byId = id => page.getElementById(id), seen = [byId("summary").textContent];
                    byId("paths").value = "NTP";
                    byId("paths").dispatchEvent(new Event("input"));
                    const box = byId("picture").getBoundingClientRect();
                    byId("picture").dispatchEvent(new MouseEvent("click", {clientX: box.left + 235, clientY: box.top + 90}));
                    seen.push(byId("summary").textContent, byId("detail").innerText, "images " + page.images.length, "commits " + byId("commits").rows.length);
                    document.getElementById("seen").textContent = seen.join("\\n");
                }</script>""");
        String seen = box.sh("""
                fsvs fleet report $URL/hosts drift.html
                unshare -n chromium --headless --no-sandbox --disable-gpu --allow-file-access-from-files --dump-dom file://$BOX/user.html 2>/dev/null""");
        assertThat(seen)
                .contains(
                        "4 of 4 differing paths. Behind a base: 3.",
                        "1 of 4 differing paths",
                        "images 0",
                        "commits 3",
                        "+" + HOSTILE.replace("<", "&lt;").replace(">", "&gt;"))
                .doesNotContain("0664");
    }
}
