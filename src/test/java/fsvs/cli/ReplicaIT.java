package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ReplicaIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @Test
    void theFourToolsSpeakPlan9sFormats() {
        box.sh("mkdir -p s/d s/skip c; echo one > \"s/d/it's\"; touch -d @1000 s/d/* s/d");
        assertThat(box.sh("fsvs replica updatedb -l -x skip -r s s.db; test ! -e s.db"))
                .startsWith("a d - 20000000755 root root 1000 0\n");
        assertThat(box.sh("fsvs replica updatedb -r s -t 50 7 -u glenda -x skip s.db | tee log"))
                .isEqualTo("""
                50 7 a d - 20000000755 glenda root 1000 0
                50 8 a 'd/it''s' - 644 glenda root 1000 4
                """);
        assertThat(box.sh("fsvs replica applylog -uv -T time c.db c s < log; cat time"))
                .isEqualTo("a d\na d/it's\n         50           8 ");

        Result refused = box.run(
                        "echo client > c/new; echo server > s/new; rm c/d/*; fsvs replica applychanges -v c.db c s")
                .exits(1);
        assertThat(refused.out() + refused.err()).isEqualTo("d d/it's\n! new: locally created\n");
        Result compact = box.run("printf 'torn - 6' >> c.db; fsvs replica compactdb c.db")
                .ok();
        assertThat(compact.out()).isEqualTo("d - 20000000755 glenda root 1000 0\n");
        assertThat(compact.err()).contains("c.db, line 4");

        box.sh("fsvs replica updatedb -r s s.db >> log");
        box.run("echo nonsense | cat log - | fsvs replica applylog -s new c.db c s")
                .failsWith("standard input, line 7");
        assertThat(box.sh("cat c/new; fsvs replica applylog -s new c.db c s < log; cat c/new"))
                .isEqualTo("client\nserver\n");
    }

    @Test
    void historyIsALogThatRebuildsTheTree() {
        box.sh("""
                mkdir -p t/d c; cd t; echo one > f; echo g > d/g; ln -s f l; touch -h -d @1000 * d/g; fsvs setup -q .
                echo three > f; touch -d @2000 f; chmod 600 f; rm -r d; fsvs commit -q -m second
                """);
        List<String> log = box.run("fsvs log --replica t | tee log").ok().lines();
        assertThat(log)
                .map(line -> line.split(" ", 3)[2])
                .containsExactly(
                        "a d - 20000000755 root root 1000 0",
                        "a d/g - 644 root root 1000 2",
                        "a f - 644 root root 1000 4",
                        "a l - 200000777 root root 1000 1",
                        "d d/g - 644 root root 1000 2",
                        "d d - 20000000755 root root 1000 0",
                        "c f - 600 root root 2000 6",
                        "m f - 600 root root 2000 6");
        assertThat(box.run("fsvs log --replica -r 2 t").ok().lines()).isEqualTo(log.subList(4, 8));
        assertThat(box.sh("fsvs replica applylog c.db c t < log; rsync -naOci --delete t/ c/"))
                .isEmpty();
    }

    @Test
    void snapshotsBecomeRevisionsThatFollowRenamesAndResume() {
        box.repository();
        box.sh("""
                mkdir -p s1/d s1/retyped out
                cd s1
                echo moved > d/old
                echo 1 > log
                echo x > twin
                ln twin twin2
                ln -s log link
                touch retyped/x
                cd ..
                cp -al s1 s2; cd s2; mv d e; mv log log.1; echo 2 > log; rm -r retyped; echo file > retyped; cd ..
                cp -al s2 s3; cp -al s3 s4; cd s4; mv log log.1; mv e/old new; cd ..
                """);
        assertThat(box.sh("fsvs import-snapshots -n $URL/etc s1 s2; svnlook youngest repo"))
                .isEqualTo("""
                Would commit s1: 8 added, 0 changed, 0 copied, 0 deleted.
                Would commit s2: 2 added, 1 changed, 2 copied, 1 deleted.
                1
                """);
        box.sh("fsvs import-snapshots $URL/etc s1 s2 s3; mv s3 rotated");
        assertThat(box.sh("fsvs import-snapshots $URL/etc s2 rotated s4")).isEqualTo("""
                s2 already is revision 3.
                rotated already is revision 4.
                Committed s4 as revision 5: 0 added, 1 changed, 2 copied, 2 deleted.
                """);
        assertThat(box.sh("svnadmin verify -q repo; svn log -qv $URL/etc/new"))
                .contains("/etc/new (from /trunk/etc/e/old:4)", "/etc/e/old (from /trunk/etc/d/old:2)");
        box.sh("cd out; fsvs export $URL/etc");
        assertThat(box.differences("s4", "out")).isEmpty();

        box.run("mkdir s0; fsvs import-snapshots $URL/etc s0 s1").failsWith("already is revision 2", "oldest first");
        box.run("svn -q mkdir -m other $URL/etc/other; fsvs import-snapshots $URL/etc s0")
                .failsWith("is not a snapshot");
    }
}
