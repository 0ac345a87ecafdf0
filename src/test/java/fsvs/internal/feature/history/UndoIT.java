package fsvs.internal.feature.history;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.ResidentClient;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class UndoIT {
    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    @BeforeEach
    void commitATree() {
        box.sh("mkdir -p t/d; cd t; seq 20 > f; echo g > d/g; ln -s f l; fsvs setup -q .");
    }

    private Result in(String script) {
        return box.run("cd t; " + script);
    }

    @Test
    void metadataGoesBackAndLaterEditsStay() {
        in("""
                cp -a . ../before
                sed -i s/^2$/two/ f
                chown 3:4 f
                setfattr -n user.a -v 1 f
                chmod 700 d
                rm l
                mkdir l
                touch l/x
                fsvs ps p v d/g
                fsvs ci -qqm bad; fsvs undo -qq 2; touch -r . ../before""").ok();
        assertThat(box.differences("before", "t")).isEmpty();
        assertThat(in("fsvs pl d/g").out()).doesNotContain("p\n");
        in("""
                fsvs revert -qq -R .
                sed -i s/^10$/ten/ f
                chmod 600 f
                fsvs ci -qqm later f
                echo unsent >> f
                cp -a . ../unchanged
                fsvs undo -n 2 f""").ok();
        assertThat(box.differences("unchanged", "t")).isEmpty();
        assertThat(in("fsvs undo -qq 2 f; grep '[a-z]' f; stat -c '%a %u' f d; getfattr -d f")
                        .ok()
                        .lines())
                .containsExactly("ten", "unsent", "600 0", "700 0");
        assertThat(in("fsvs undo 2 f").ok().out()).contains("nothing of revision 2");
    }

    @Test
    void aConflictLeavesItsEntryUntouched() {
        in("""
                sed -i s/^2$/two/ f
                chmod 600 d/g
                echo 1 | tee new kept > binary
                mkdir n
                touch n/ours
                fsvs ci -qqm bad
                sed -i s/^two$/zwei/ f; chmod 640 d/g; echo 2 >> kept; touch n/later; cp -a . ../before""").ok();
        Result result = in("fsvs undo 2").exits(1);
        assertThat(result.err()).contains("/t/n\" stays, because of \"later\"");
        assertThat(result.err().lines().filter(line -> line.startsWith("!")))
                .containsExactly(
                        "! d/g: the same metadata has been changed since",
                        "! f: the same lines have been changed since",
                        "! kept: it has been changed since");
        assertThat(box.run("rsync -naHAXciO --delete t/ before/").rows())
                .containsExactlyInAnyOrder("*deleting new", "*deleting binary", "*deleting n/ours");
        assertThat(in("fsvs undo --json 2 f").exits(1).out()).contains("\"conflict\":true");
    }

    @Test
    void laterEditsFollowRenamesInBothDirections() {
        in("""
                sed -i s/^2$/two/ f; fsvs ci -qqm edit; mv f h; fsvs mv f h; fsvs ci -qqm move; echo later >> h
                fsvs undo -qq 2; [ "$(grep '[a-z]' h)" = later ]; fsvs undo -qq 3; [ ! -e h ]""").ok();
        assertThat(in("cat f").out()).isEqualTo(box.sh("seq 20; echo later"));
    }

    @Test
    void aRenamedDirectoryGoesBackWholeOrNotAtAll() {
        in("""
                mkdir d/sub
                echo cert > d/sub/cert
                fsvs ci -qqm cert
                mv d e
                fsvs mv d e
                fsvs ci -qqm move
                echo key > e/sub/key~
                cp -a . ../before""").ok();
        assertThat(in("fsvs undo 3").exits(1).err())
                .startsWith("! e: it cannot go back to ./d as a whole, because of \"sub\"");
        assertThat(box.differences("before", "t")).isEmpty();
        assertThat(in("rm e/sub/key~; echo more >> e/g; fsvs undo 3; ls").ok().rows())
                .contains("N... 7 d/g", "N... 5 d/sub/cert")
                .endsWith("d", "f", "l");
        assertThat(in("fsvs status -r 3").rows()).contains("D... 5 e/sub/cert");
    }

    @Test
    void aChangeThatHasNotArrivedIsNotTakenForUndone() {
        in("echo theirs | svnmucc -m theirs -- put - $(fsvs urls dump %u)/f; fsvs undo HEAD")
                .failsWith("has not received revision 2");
        assertThat(in("echo ours > d/g; fsvs ci -qqm ours d/g; fsvs undo 2")
                        .exits(1)
                        .err())
                .contains("! f: this copy has not received");
        assertThat(in("fsvs update -qq; fsvs undo -qq 2; wc -l < f").ok().out()).isEqualTo("20\n");
    }

    @Test
    void whatCannotBeMeantIsRefused() {
        in("fsvs undo 1").failsWith("first commit");
        in("fsvs undo 9").failsWith("No such revision");
        in("fsvs undo befor-upgrade f").failsWith("no tag");
        in("fsvs show 1:2").failsWith("no single revision");
        in("fsvs ls -r {yesterday}").failsWith("before the first revision");
        in("fsvs undo 1 typo").failsWith("not in any revision");
        in("echo edit > f; fsvs undo -n f").failsWith("no revision or tag");
        in("fsvs tag -q f; fsvs undo f").failsWith("both a revision and an entry");
        assertThat(in("cat f; ls").lines()).containsExactly("edit", "d", "f", "l");
    }

    @Test
    void itIsStillRevertWhereItWas() {
        assertThat(in("echo edit > f; fsvs undo -qq f; echo edit > d/g; fsvs undo -qq -R d; wc -l < f; cat d/g")
                        .ok()
                        .lines())
                .containsExactly("20", "g");
        Result result =
                in("echo 1 > 2; fsvs ci -qqm two; echo edit > 2; fsvs undo -qq 2; cat 2; fsvs saved | grep -c ' 2$'")
                        .ok();
        assertThat(result.lines()).containsExactly("1", "1");
        assertThat(result.err()).contains("r02");
        in("fsvs undo -qq r02; [ ! -e 2 ]").ok();
    }

    @Test
    void encryptedTextsAreReadOnlyWithTheKey() {
        box.repository();
        box.sh("""
                age-keygen -o key 2>/dev/null
                mkdir s
                cd s
                seq 9 > secret
                chmod 600 secret
                fsvs setup -q --secrets encrypt=$(age-keygen -y ../key) . $URL
                sed -i s/2/hunter2/ secret; fsvs ci -qqm edit; echo later >> secret; fsvs ci -qqm later""");
        Result locked = box.run("""
                cd s
                fsvs show 3
                fsvs log -p
                fsvs log -S hunter2
                fsvs log -S age-encryption
                fsvs show --json 3
                fsvs undo 3""").exits(1);
        assertThat(locked.out())
                .contains("Encrypted files ./secret and ./secret differ", "\"unread\"")
                .doesNotContain("hunter2", "age-encryption");
        assertThat(locked.err()).contains("not searched", "! secret: its text is encrypted");
        assertThat(box.sh("""
                cd s
                export FSVS_AGE_IDENTITY=$BOX/key
                fsvs log -p -S hunter2
                fsvs undo -qq 3
                fsvs ci -qqm undone
                cat secret
                fsvs status -r HEAD
                svn cat $URL/secret | head -n 1"""))
                .contains("-2\n+hunter2\n")
                .endsWith("1\n2\n3\n4\n5\n6\n7\n8\n9\nlater\nage-encryption.org/v1\n");
    }
}
