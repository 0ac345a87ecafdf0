package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class PeerIT {
    private static final String DIFFERENCES =
            "rsync -naHAXci --numeric-ids --delete --modify-window=-1 --exclude=.fsvs-peer a/ b/ | sed '/ \\.\\/$/d'";

    private static final String SNAPSHOT = "find a b -printf '%p %C@\\n'";

    @RegisterExtension
    final Sandbox box = new Sandbox();

    @BeforeEach
    void twoPeers() {
        box.sh("fsvs peer init a a; fsvs peer init b b");
    }

    @Test
    void allMetadataTravelsBothWays() {
        box.sh("""
                cd a; mkdir -m 2750 d; echo 1 >d/f; ln d/f hard; ln -s /nowhere link; mknod null c 1 3
                truncate -s 1M sparse; echo 2 >$'odd\\xff\\nname'; chown 12:34 d/f; chmod 4711 d/f
                setfattr -n user.x -v y d; setfacl -m u:56:r sparse; touch -d '2001-02-03 04:05:06.123456789' d
                """);
        box.sh("fsvs peer sync a b");
        assertThat(box.sh(DIFFERENCES)).isEmpty();
        box.sh("cd b; echo 3 >>hard; ln sparse d/again; rm link; mkdir link; chmod 600 null; touch odd*");
        box.sh("fsvs peer pack b --for a - | fsvs peer unpack a -");
        assertThat(box.sh(DIFFERENCES)).isEmpty();
        assertThat(box.sh("fsvs peer sync -v a b")).isEmpty();
    }

    @Test
    void conflictsDryRunsAndOneSidedSyncs() {
        box.sh("echo a >a/f; echo b >b/f; echo a >a/left; echo b >b/right");
        String before = box.sh(SNAPSHOT);
        Result dry = box.run("fsvs peer sync -n a b").exits(1);
        assertThat(dry.lines()).containsExactly("a: add right", "b: add left");
        assertThat(dry.err()).isEqualTo("! f: conflict: changed in a, changed in b\n");
        assertThat(box.run("fsvs peer status a").ok().lines()).contains("a: add f", "a: add left");
        assertThat(box.sh(SNAPSHOT)).isEqualTo(before);
        assertThat(box.run("fsvs peer sync --only right a b").exits(1).lines()).containsExactly("b: add left");
        assertThat(box.sh("fsvs peer sync --prefer right a b f")).isEqualTo("a: change f\n");
        assertThat(box.sh("fsvs peer status -v b")).endsWith("a lacks 1 change.\n  right\n");
        box.run("fsvs peer sync --prefer mine a b").failsWith("left|right");
        box.run("fsvs peer sync a conf").failsWith("is not a peer");
    }

    @Test
    void aPackageWaitsForDeletionsAndPutsConflictsAside() {
        box.sh("echo 1 >a/f; echo 1 >a/gone; fsvs peer sync a b; echo a >a/f; echo b >b/f; rm a/gone");
        assertThat(box.sh("fsvs peer pack a --for b p.tgz")).contains("neither signed nor encrypted");
        assertThat(box.sh("tar xOf p.tgz orders.txt"))
                .contains("send \"./f\" 644 0:0 file 60b725f1", "gone \"./gone\"");
        box.run("fsvs peer unpack --max-size 1 b p.tgz").failsWith("past the limit of 1");
        assertThat(box.run("fsvs peer unpack b p.tgz").exits(1).err()).contains("! f: conflict", "--delete");
        assertThat(box.sh("cat b/gone b/f b/.fsvs-peer/conflicts/a-*/f")).isEqualTo("1\nb\na\n");
        box.sh("echo merged >b/f; fsvs peer unpack --delete --prefer local b p.tgz");
        box.sh("fsvs peer pack b --for a - | fsvs peer unpack a -");
        assertThat(box.sh("ls a; cat a/f; " + DIFFERENCES)).isEqualTo("f\nmerged\n");
        assertThat(box.sh("fsvs peer prune a")).startsWith("a: dropped 1 tombstone");
    }

    @Test
    void overSshEverythingTravelsButOnlyNewBlocksAreSent() {
        // The meters count what goes into ssh and what comes out.
        box.sh("printf '#!/bin/bash\\ntee up | %s \"$@\" | tee down\\n' '" + Servers.sshCommand(box, Servers.sshd(box))
                + "' > metered; chmod +x metered");
        String sync = "fsvs peer sync --ssh ./metered --remote-fsvs '" + Servers.farFsvs(box) + "' ";
        box.sh("""
                mv b "b'; touch x"; ln -s b\\'* b
                cd a
                mkdir -m 2750 d
                echo 1 >d/f
                ln d/f hard
                ln -s /nowhere link
                chown 12:34 d/f
                setfattr -n user.x -v y d
                head -c 24M /dev/urandom > big; head -c 2M /dev/urandom > ../b/other
                """);
        box.run(sync + "--max-size 1M a 127.0.0.1:$BOX/b").failsWith("past the limit of 1048576");
        box.sh(sync + "a \"127.0.0.1:$BOX/b'; touch x\"");
        assertThat(box.sh(DIFFERENCES)).isEmpty();
        box.sh("""
                mv a/other a/renamed
                { head -c 5M b/big; echo inserted; tail -c +5242881 b/big; } > new
                mv new b/big""");
        assertThat(box.sh(sync + "root@127.0.0.1:$BOX/b a")).contains("a: change big", "b: add renamed");
        assertThat(box.sh(DIFFERENCES)).isEmpty();
        assertThat(Integer.parseInt(box.sh("cat up down | wc -c").strip())).isLessThan(1_200_000);
        box.run(sync + "a 127.0.0.1:$BOX/conf").failsWith("127.0.0.1: ", "is not a peer");
    }

    @Test
    void aFarEndThatIsNoFsvsIsNamedAndItsOutputStaysText() {
        box.run("fsvs peer sync --ssh 'echo Welcome to this machine; :' a host:b")
                .failsWith("Welcome", "login script");
        assertThat(box.run("fsvs peer sync --ssh 'printf \"\\033[2J\" >&2; exit 127;  :' a host:b")
                        .failsWith("--remote-fsvs")
                        .err())
                .contains("host: \\x1b[2J");
        box.run("fsvs peer sync --ssh false a -- -oProxyCommand=x:b").failsWith("[USER@]HOST:DIR");
    }

    @Test
    void twoOrdinaryUsersKeepTheirOwnFiles() {
        Result result = box.run("""
                cp -r $PROJECT/target/fsvs image
                echo same | tee a/x > b/x
                echo 1 > a/tool
                chown -R 1000:1000 a
                chown -R 1001:1001 b
                chmod 4755 a/tool
                as() { setpriv --reuid $1 --regid $1 --clear-groups image/bin/fsvs "${@:2}"; }
                as 1000 peer pack a --for b - > there; as 1001 peer unpack b there; echo 2 > b/x
                as 1001 peer pack b --for a - > back; as 1000 peer unpack a back
                stat -c '%n %a %u %g' a/* b/*; cat a/x
                """).ok();
        assertThat(result.err()).isEmpty();
        assertThat(result.lines())
                .containsExactly(
                        "Package from a.",
                        "b: add tool",
                        "Package from b.",
                        "a: change x",
                        "a/tool 4755 1000 1000",
                        "a/x 644 1000 1000",
                        "b/tool 755 1001 1001",
                        "b/x 644 1001 1001",
                        "2");
    }

    @Test
    void aKilledSyncIsFinishedByTheNext() {
        box.sh("mkdir a/d; cd a/d; seq 800 | split -l 1 -a 3");
        box.run("""
                        fsvs peer sync -q a b & pid=$!
                        shopt -s dotglob
                        until compgen -G 'b/d/*' >/dev/null || ! kill -0 $pid; do :; done
                        kill -9 $pid; wait $pid
                        """).exits(137);
        assertThat(box.path("b/.fsvs-peer/install")).exists();
        assertThat(box.sh("fsvs peer sync a b")).doesNotContain("a: ");
        assertThat(box.sh(DIFFERENCES)).isEmpty();
    }
}
