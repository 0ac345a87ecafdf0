package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.ManualPage;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The commands on the pages about manifests, replicas and peers do what those say. */
class TreePagesIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    private static String local(String script) {
        return script.replaceAll("(?<=[ :])/(srv|mnt|backup)/", "\\$BOX/$1/")
                .replace("file:///var/lib/history", "$URL");
    }

    @Test
    void manifestsOverHttps() throws IOException {
        box.sh("""
                mkdir -p srv/tree/d mnt/copy
                seq 50000 > srv/tree/d/big
                touch mnt/copy/extra
                install -m 644 /dev/null srv/tree.dsync
                openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost \\
                    -addext subjectAltName=DNS:localhost -keyout key -out cert
                """);
        int port = Servers.apache(
                box,
                "DocumentRoot $BOX/srv\nSSLEngine on\nSSLCertificateFile $BOX/cert\nSSLCertificateKeyFile $BOX/key");
        String page = local(String.join("", ManualPage.commands("manifests.md").values()))
                .replace("example.org", "localhost:" + port);
        box.run(page).failsWith("no authority that this machine trusts");
        box.environment().put("SSL_CERT_FILE", box.path("cert").toString());
        assertThat(box.sh(page)).contains("read 288894 bytes", "checksums block_size=4096");
        box.sh("diff -r srv/tree mnt/copy");
        box.run("fsvs manifest dump https://127.0.0.1:" + port + "/tree.dsync").failsWith("Cannot fetch", "127.0.0.1");
    }

    @Test
    void replicas() throws IOException {
        box.repository();
        box.sh("""
                mkdir -p srv/tree/{bin/sub,etc/skipped,site} srv/copy mnt backup/daily.{0..6}/localhost/etc
                ln -s ../srv/tree mnt/tree
                touch srv/tree/{bin/sub/tool,etc/hosts,site/motd.web} srv/copy/mine
                """);
        box.sh(local(String.join("", ManualPage.commands("replica.md").values())));
        box.sh("diff -r srv/tree srv/copy");
        assertThat(box.sh("cut -d ' ' -f 3-5 web.log"))
                .isEqualTo(
                        "a bin -\na bin/sub -\na bin/sub/tool -\na etc -\na etc/hosts -\na etc/motd site/motd.web\n");
    }

    @Test
    void peers() throws IOException {
        String ssh = Servers.sshCommand(box, Servers.sshd(box));
        box.sh("""
                mkdir -p srv/config mnt/usb beta vault
                echo localhost > srv/config/hosts
                fsvs peer init -q vault/config vault
                printf '#!/bin/sh\\nexec /usr/bin/%s "$@"\\n' '%s' > .bin/ssh; chmod +x .bin/ssh
                gpg -q --batch --passphrase '' --quick-generate-key vault future-default; gpg --export > peers.gpg
                """.replace("'%s' >", "'" + ssh + "' >"));
        Map<String, String> commands = ManualPage.commands("peers.md");
        String page = local(String.join("", commands.values())
                .replace(
                        "beta fsvs peer init /srv/config",
                        "127.0.0.1 " + Servers.farFsvs(box) + " peer init $BOX/beta/config")
                .replace(
                        "root@beta:/srv/config",
                        "--remote-fsvs '" + Servers.farFsvs(box) + "' root@127.0.0.1:$BOX/beta/config")
                .replaceAll("/srv/config(?= \\S+ +# on vault)", "vault/config"));
        assertThat(box.sh("trap 'gpgconf --kill all' EXIT; touch srv/config/keep.o\n" + page))
                .contains(
                        "stick: add hosts",
                        "stick lacks nothing",
                        "alpha 1: created",
                        "beta: add hosts",
                        "send hosts (10 bytes)",
                        "vault: add hosts");
        box.sh("for peer in mnt/usb beta vault; do diff -r -x .fsvs-peer srv/config $peer/config; done");
    }
}
