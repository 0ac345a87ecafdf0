package fsvs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import fsvs.tree.Md5;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each protocol against its real server. */
class ProtocolIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    /** Commits, changes, copies and updates a tree with awkward content through a URL. */
    private void roundTrip(String url) {
        box.environment().put("TO", url);
        box.sh("""
                mkdir -p a/d b
                cd a
                head -c 900000 /dev/urandom > big
                : > empty
                echo 1 > 'd/a b&<%41>#?@.ü'
                echo 1 > $'odd\\n\\xff'
                ln -s big link
                echo 1 > gone
                setfattr -n user.binary -v 0x00ff0d0a empty
                fsvs setup --secrets plain . $TO/x/y
                fsvs checkout ../b $TO/x/y
                { head -c 200000 big; echo inserted; tail -c 400000 big; } > new
                mv new big
                rm gone link
                mkdir link
                chmod 600 empty
                mv d e
                fsvs prop-set note $'two\\r\\nlines\\x01' big; fsvs commit --detect-moves -m second; fsvs update ../b
                """);
        assertThat(box.differences("a", "b")).isEmpty();
        assertThat(box.sh("""
                fsvs status a
                fsvs prop-get note b/big
                svnadmin verify -q repo
                svnlook changed --copy-info repo | grep -c from""")).isEqualTo("two\r\nlines\001\n1\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"1.8", "1.9", "1.10"})
    void nativeRepositoriesOfEachFormatPackedToo(String version) {
        box.sh("svnadmin create --compatible-version " + version + """
                 repo; chmod u+w repo/db/format; sed -i 's/sharded 1000/sharded 2/' repo/db/format
                for d in one two three; do svn -q mkdir -m m file://$BOX/repo/$d; done; svnadmin pack -q repo
                """);
        roundTrip("file://" + box.path("repo/one"));
        box.sh("""
                svnadmin pack -q repo
                echo 3 > a/third
                fsvs commit -m third a
                fsvs update b
                fsvs verify b
                fsvs log -v b
                svnadmin verify -q repo""");
    }

    @Test
    void changesBelowNativeBranchesKeepTheirHistoryAndMergeinfo() {
        box.repository();
        box.sh("""
                mkdir -p a/d/e b; echo 1 > a/d/e/f; echo 1 > a/d/g; fsvs setup a $URL; svn -q cp -m inner $URL/d $URL/d2
                svnmucc -m mergeinfo propset svn:mergeinfo /other:1 $URL/d2 propset svn:mergeinfo /other:1 $URL/d/g
                svn -q cp -m branch $URL $URL-branch
                fsvs checkout b $URL-branch
                for i in 2 3; do echo $i > b/d2/e/f; echo $i > b/d/e/f; rm -f b/d/g; fsvs commit -m edit b; done
                svnadmin verify -q repo
                """);
        assertThat(box.sh("""
                svn log -q $URL-branch/d2/e/f | grep -o '^r[0-9]*' | xargs
                svn log -q --stop-on-copy $URL-branch/d2/e/f | grep -o '^r[0-9]*' | xargs""")).isEqualTo("r7 r6 r5 r3 r2\nr7 r6 r5\n");
        assertThat(box.sh("svn pg -R svn:mergeinfo $URL-branch; svn cat $URL/d2/e/f"))
                .endsWith("-branch/d2 - /other:1\n1\n")
                .hasLineCount(2);
    }

    @Test
    void svnserveWithPasswords() {
        box.repository();
        box.sh("""
                printf '[general]\\nanon-access = none\\npassword-db = passwd\\nrealm = R\\n' > repo/conf/svnserve.conf
                printf '[users]\\nanna = s3cret\\n' > repo/conf/passwd
                mkdir c""");
        int port = Servers.svnserve(box);
        String url = "svn://127.0.0.1:" + port + "/trunk";
        box.run("fsvs checkout c " + url).failsWith("password");
        assertThat(box.run("fsvs checkout -d c " + url.replace("//", "//anna:wr0ng@"))
                        .exits(2)
                        .toString()
                        .replaceFirst("^[^,]*,", ""))
                .doesNotContain("wr0ng");
        assertThat(box.sh("fsvs checkout c " + url.replace("//", "//anna:s3cret@") + "; cd c; fsvs urls; fsvs info"))
                .contains("anna@")
                .doesNotContain("s3cret");
        assertThat(box.sh(
                        "mkdir t; printf 'anna\\ns3cret\\n' > typed; (sleep 2; head -n 1 typed; sleep 2; tail -n 1 typed) | script -qec 'fsvs checkout t "
                                + url + "' /dev/null"))
                .contains("Password for anna", "Checked out")
                .doesNotContain("s3cret");

        String realm = "<svn://127.0.0.1:" + port + "> R";
        box.sh("""
                mkdir -p conf/svn/auth/svn.simple
                pair() { printf 'K %%s\\n%%s\\nV %%s\\n%%s\\n' ${#1} "$1" ${#2} "$2"; }
                { pair passtype simple
                    pair password s3cret
                    pair svn:realmstring '%s'
                    pair username anna
                    echo END
                } > conf/svn/auth/svn.simple/%s
                """.formatted(realm, Md5.of(realm.getBytes(UTF_8))));
        roundTrip(url);
        assertThat(box.sh("""
                svnlook author repo
                mv conf/svn elsewhere
                fsvs log -o config_dir=elsewhere -r 2 a
                FSVS_PASSWORD=s3cret fsvs log -o author=anna -r 2 a""")).startsWith("anna\n");
    }

    private static final String DAV = """
            <Location /svn>
            DAV svn
            SVNPath $BOX/repo
            AuthType Basic
            AuthName R
            AuthUserFile $BOX/users
            Require valid-user
            </Location>
            """;

    private void repositoryForApache() {
        box.repository();
        box.sh("""
                chown -R www-data repo
                htpasswd -cb users anna s3cret
                printf 'author=anna\\npassword=s3cret\\n' > conf/config
                mkdir c""");
    }

    @Test
    void httpWithBasicAuthentication() {
        repositoryForApache();
        String url = "http://127.0.0.1:" + Servers.apache(box, DAV) + "/svn/trunk";
        box.run("fsvs checkout -o password=wr0ng c " + url).failsWith("password");
        roundTrip(url);
        box.run("echo 3 > a/empty; echo 4 > b/empty; fsvs commit -m one a; fsvs log -v a; fsvs commit -m other b")
                .failsWith("empty: locally modified");
    }

    @Test
    void httpsWithOwnAuthorityAndClientCertificate() {
        repositoryForApache();
        box.sh("""
                key='-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes'
                openssl req -x509 $key -subj /CN=authority -keyout ca.key -out ca.pem
                for who in localhost client; do
                    openssl req -x509 $key -subj /CN=$who -addext subjectAltName=DNS:$who -addext \\
                        basicConstraints=CA:FALSE -CA ca.pem -CAkey ca.key -keyout $who.key -out $who.pem
                done
                openssl pkcs12 -export -in client.pem -inkey client.key -out client.p12 -passout pass:phrase
                mkdir conf/svn
                """);
        int port = Servers.apache(
                box,
                DAV
                        + "SSLEngine on\nSSLCertificateFile $BOX/localhost.pem\nSSLCertificateKeyFile $BOX/localhost.key\nSSLCACertificateFile $BOX/ca.pem\nSSLVerifyClient require\n");
        String url = "https://localhost:" + port + "/svn/trunk";
        box.sh(
                "printf '[global]\\nssl-client-cert-file = %s\\nssl-client-cert-password = phrase\\n' $BOX/client.p12 > conf/svn/servers");
        box.run("fsvs checkout c " + url).failsWith("not trusted", "ssl-authority-files");
        box.sh("echo ssl-authority-files = $BOX/ca.pem >> conf/svn/servers");
        box.run("fsvs checkout c " + url.replace("localhost", "127.0.0.1")).failsWith("another host");
        roundTrip(url);
        box.run("sed -i /client/d conf/svn/servers; fsvs update b").failsWith(url);
    }

    @Test
    void sshThroughTheSystemsClient() {
        box.repository();
        int port = Servers.sshd(box);
        box.sh("printf 'Host server\\n HostName 127.0.0.1\\n Port " + port
                + "\\n UserKnownHostsFile %s\\n' $BOX/ssh/known_hosts > ssh/config; mkdir c");
        // ssh takes its home from the passwd file, so a wrapper gives it the sandbox's configuration.
        box.sh("printf '#!/bin/sh\\nexec /usr/bin/ssh -F %s \"$@\"\\n' $BOX/ssh/config > .bin/ssh; chmod +x .bin/ssh");
        String url = "svn+ssh://root@server" + box.path("repo/trunk");
        box.run("fsvs checkout c " + url).failsWith("tunnel");
        box.sh("ssh-agent sh -c 'ssh-add -q ssh/key; fsvs checkout c " + url + "'");
        box.sh("SVN_SSH=\"ssh -i $BOX/ssh/key\" fsvs update c");
        box.sh("""
                mkdir conf/svn
                printf '[tunnels]\\nown = $NOT_SET ssh -i %s\\n' $BOX/ssh/key > conf/svn/config
                mkdir d
                fsvs checkout d\s""" + url.replace("+ssh", "+own"));
        box.sh("echo \" IdentityFile $BOX/ssh/key\" >> ssh/config");
        roundTrip(url);
    }
}
