package fsvs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import fsvs.tree.Md5;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** All metadata through every command, and {@code restore} and {@code verify}. */
class FidelityIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @BeforeEach
    void repository() {
        box.repository();
    }

    private void seeded() {
        box.sh("""
                mkdir a b
                cd a
                . $PROJECT/src/test/resources/seed.sh
                fsvs urls $URL
                fsvs add pipe
                fsvs commit -m first""");
    }

    private void assertSame(String expected, String actual) {
        assertThat(box.differences(expected, actual)).isEmpty();
        String rest = """
                ; find . \\( -type f -o -type d \\) -print0 | sort -z | xargs -0 lsattr -d | tr -dc 'ia\\n'
                find . -type f -size +1M -printf '%p %b\\n'""";
        assertThat(box.sh("cd " + actual + rest)).isEqualTo(box.sh("cd " + expected + rest));
    }

    @Test
    void everythingComesBackAndOtherClientsCanStillRead() {
        seeded();
        box.sh("""
                mkdir c by-c
                fsvs checkout b $URL
                (cd c; fsvs export $URL)
                (cd by-c; cfsvs export $URL)
                svn -q checkout $URL by-svn
                svnadmin verify -q repo""");
        assertSame("a", "b");
        assertSame("a", "c");
        assertThat(box.sh("fsvs status a; fsvs status b; fsvs verify -qq b; cat by-c/ping by-svn/two"))
                .isEqualTo("ping\none\n");
    }

    @Test
    void aChangeToOneAttributeAloneIsSeenSentAndReverted() {
        seeded();
        box.sh("""
                fsvs checkout b $URL; cd a
                setfattr -x user.binary noted
                setcap cap_net_admin=ep ping
                setfacl -m u:bin:r acl/f
                setfattr -h -n trusted.on -v other link
                chattr -i frozen
                chattr +i plain
                cp -p two copy
                mv copy two
                ln acl/f fourth
                cp -p --sparse=never sparse dense
                mv dense sparse
                """);
        assertThat(box.run("cd a; fsvs status").rows())
                .containsExactly(
                        ".m.. 6 acl/f",
                        "N... 6 fourth",
                        ".m.. 7 frozen",
                        ".m.. 4 link",
                        ".m.. 6 noted",
                        ".m.. 5 ping",
                        ".m.. 6 plain",
                        ".m.. 9437184 sparse",
                        ".m.. 4 two",
                        ".mC. dir .");
        assertThat(box.sh("cd a; fsvs diff noted acl/f frozen"))
                .contains("-xattr user.binary: \\x00\\xff\\n\\x00\n", "user:2 bin:4", "-flag immutable\n");
        box.sh("""
                cd a
                chattr -i sealed
                echo more >> sealed/in
                touch sealed/new
                chattr +i sealed
                echo more >> appended
                fsvs commit -m second
                fsvs update ../b""");
        assertSame("a", "b");

        box.sh("mkdir old; cd old; fsvs export -r 2 $URL; cd ../b; fsvs restore -r 2 --delete .");
        assertSame("old", "b");
        box.sh("cd b; fsvs revert -R .; fsvs restore --delete .");
        assertSame("a", "b");
        assertThat(box.sh("fsvs status a; fsvs status b")).isEmpty();
    }

    @Test
    void oneNameOfAHardLinkIsRestoredToItsInode() {
        seeded();
        assertThat(box.sh("""
                cd a
                rm two
                fsvs restore -qq two
                stat -c %h one
                rm one
                echo x > one
                fsvs revert -qq one
                stat -c %h two
                fsvs status one two acl""")).isEqualTo("3\n3\n");
        assertThat(box.sh("cd b; fsvs checkout -qq $URL/acl; stat -c %h three; fsvs status"))
                .isEqualTo("1\n");
    }

    @Test
    void pathsLongerThanPathMaxWork() {
        String descend = "for i in $(seq 25); do mkdir -p $(printf %0200d $i); cd $(printf %0200d $i); done; ";
        box.sh("mkdir a b; (cd a; " + descend + """
                echo deep > f
                ln -s f l
                setfattr -h -n trusted.x -v y l)
                fsvs setup a $URL
                fsvs checkout b $URL""");
        box.sh("(cd a; " + descend + "echo deeper >> f); fsvs commit -m m a; fsvs update b");
        assertThat(box.sh("fsvs status b; fsvs verify -qq b; cd b; " + descend
                        + "cat l; getfattr -h --only-values -n trusted.x l"))
                .isEqualTo("deep\ndeeper\ny");
    }

    @Test
    void whatAUserCannotSetIsSaidOnceAndNeverCommittedAsARemoval() {
        seeded();
        box.sh("""
                mknod a/device c 1 3
                fsvs commit -m device a
                cp -a $PROJECT/target/fsvs image
                mkdir home
                chown -R nobody home b repo .tmp""");
        String asNobody =
                "setpriv --reuid=nobody --regid=nogroup --clear-groups env -i HOME=$BOX/home $BOX/image/bin/fsvs ";
        Result checkout = box.run(asNobody + "checkout b $URL").ok();
        assertThat(checkout.err())
                .containsOnlyOnce("Cannot set the owner")
                .containsOnlyOnce("Cannot set security.capability")
                .containsOnlyOnce("Cannot set the flags")
                .contains("device");
        assertThat(box.sh("""
                stat -c %a b/ping
                getfattr --only-values -n user.binary b/noted | od -An -tx1
                ls -d home/.config/fsvs home/.local/state/fsvs""")).startsWith("755\n 00 ff 0a 00\n");
        assertThat(box.sh(asNobody + "status b")).isEmpty();

        box.sh("echo edited >> b/frozen; echo edited >> b/ping; " + asNobody + "commit -m edit b; fsvs update a");
        assertThat(box.sh("""
                cd a
                stat -c '%a %u:%g' ping
                getcap ping
                lsattr frozen | tr -dc i
                cat frozen
                ls device
                svnlook changed ../repo"""))
                .isEqualTo(
                        "4755 12:34\nping cap_net_raw=ep\nifrozen\nedited\ndevice\nUU  trunk/frozen\nUU  trunk/ping\n");
    }

    @Test
    void optionsSwitchEachKindOffWithoutRemovingIt() {
        seeded();
        box.sh("""
                for kind in xattrs acls hardlinks sparse flags nanoseconds; do
                    echo keep_$kind=no
                done > conf/config
                fsvs checkout b $URL""");
        assertThat(box.sh("""
                cd b
                getfattr -R -h -m - -d .
                stat -c '%h %y' two plain | tail -n 1
                du -m sparse
                lsattr frozen | tr -dc i
                fsvs status
                fsvs status ../a""")).isEqualTo("1 2001-02-03 04:05:06.123456000 +0000\n9\tsparse\n");
        box.sh("echo edited >> b/noted; fsvs commit -m m b; rm conf/config; fsvs update a");
        assertThat(box.sh("getfattr -d a/noted")).contains("user.binary");
        assertThat(box.run("fsvs status b").rows())
                .as("only the nanoseconds that were not committed")
                .containsExactly(".m.. 13 b/noted");
    }

    @Test
    void propertiesThatAnotherClientLeftStaleDoNoHarm() {
        seeded();
        box.sh("""
                echo trojan > new
                svnmucc -m foreign put new $URL/ping put new $URL/two put new $URL/pipe put new $URL/sparse \\
                    propset svn:text-time 2020-01-01T00:00:00.000000Z $URL/plain""");
        for (String copy : List.of("fsvs update -qq a; cd a", "cd b; fsvs checkout -qq $URL")) {
            assertThat(box.sh(copy + "; getcap ping; cat one two pipe sparse; stat -c %y plain; fsvs status"))
                    .isEqualTo("one\ntrojan\ntrojan\ntrojan\n2020-01-01 00:00:00.000000000 +0000\n");
        }
    }

    @Test
    void underASoftrootOwnersAreThoseOfTheRestoredSystem() {
        box.sh("""
                mkdir -p a/etc named numeric; cd a; echo x > f; chown daemon:daemon f; setfacl -m u:bin:r f
                printf 'root:x:0:0::/:\\ndaemon:x:701:701::/:\\nbin:x:702:702::/:\\n' > etc/passwd
                printf 'root:x:0:\\ndaemon:x:703:\\n' > etc/group
                fsvs setup . $URL
                cd ..
                unset FSVS_CONF FSVS_WAA
                fsvs checkout -o softroot=named named $URL
                fsvs checkout --numeric-owner -o softroot=numeric numeric $URL
                """);
        assertThat(box.sh("""
                for d in named numeric; do stat -c %u:%g $d/f; getfacl -n $d/f | grep 'user:[0-9]'; done
                ls named/etc/fsvs"""))
                .isEqualTo("701:703\nuser:702:r--\n1:1\nuser:2:r--\n" + Md5.of("/".getBytes(UTF_8)) + "\n");
    }

    @Test
    void restoreBringsBackWhatIsLongGoneAndSavesWhatIsInTheWay() {
        box.sh("""
                mkdir -p a/old/deep a/conf
                cd a
                echo one > old/deep/f
                echo sibling > old/deep/g
                chown 5:6 old
                chmod 751 old
                echo v1 > conf/c
                fsvs setup . $URL
                cp -a . ../then
                ln -s /bin/true ../repo/hooks/pre-revprop-change
                    for r in 0 1 2; do
                        svn -q propset --revprop -r $r svn:date 2020-05-0$((r + 1))T12:00:00.000000Z $URL
                    done
                rm -r old
                echo v2 > conf/c
                echo later > conf/later
                fsvs commit -m second
                echo v3 > conf/c
                echo mine > conf/extra
                echo ignored > conf/x~
                """);
        assertThat(box.run("cd a; fsvs restore -n --delete -r '{2020-06-01}' conf")
                        .rows())
                .containsExactly(
                        ".mC. 3 conf/c",
                        "D... 5 conf/extra",
                        "D... 6 conf/later",
                        ".m.. dir conf",
                        "Would restore revision 2.");
        assertThat(box.sh("cat a/conf/c; fsvs cat -r '{2020-05-03 12:00Z}' a/conf/c"))
                .isEqualTo("v3\nv1\n");
        String saved = box.run("cd a; fsvs restore --delete -r '{2020-06-01}' conf")
                .ok()
                .err()
                .strip()
                .replaceAll(".* in ", "");
        assertThat(box.sh("ls a/conf; cd " + saved + "; grep -r . | sort"))
                .isEqualTo("c\nx~\nconf/c:v3\nconf/extra:mine\n");

        box.sh("cd a; fsvs restore old/deep/f");
        assertThat(box.differences("then/old", "a/old")).isEqualTo(">f+++++++++ deep/g\n");
        assertThat(box.sh("cd a; fsvs commit -qq -m restored; fsvs status; svn ls -R $URL | xargs"))
                .isEqualTo("conf/ conf/c old/ old/deep/ old/deep/f\n");
        box.run("cd a; fsvs restore never").failsWith("never", "any revision");
    }

    @Test
    void verifyTrustsNoSpool() {
        box.sh("""
                mkdir a
                cd a
                for f in same sly gone mode; do echo $f > $f; done
                fsvs setup . $URL
                fsvs verify
                cp -p sly ../was
                echo SLY > sly
                touch -r ../was sly
                rm gone
                chmod 600 mode
                touch extra x~""");
        box.sh("cd a; fsvs _build-new-list; [ -z \"$(fsvs status)\" ]; echo garbage > $(find ../spool -name dir)");
        assertThat(box.run("cd a; fsvs verify").exits(1).rows())
                .containsExactly(
                        "N... 0 extra",
                        "D... 0 gone",
                        ".m.. 5 mode",
                        "..C. 4 sly",
                        ".mC. dir .",
                        "Compared 5 entries with revision 2: 5 differences.");
        box.sh("cd a; fsvs verify same");
    }

    @Test
    void anInterruptedExportResumes() {
        seeded();
        box.run("""
                cd b
                strace -f -qq -o /dev/null -e trace=renameat2 -e inject=renameat2:signal=KILL:when=6 fsvs export $URL""").exits(137);
        assertThat(box.sh("find b -name '.fsvs-tmp-*'")).isNotEmpty();
        box.sh("cd b; fsvs export $URL");
        assertSame("a", "b");
        box.run("cd b; echo mine > plain; fsvs export $URL").failsWith("plain\" exists and differs");
    }
}
