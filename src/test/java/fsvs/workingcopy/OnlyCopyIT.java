package fsvs.workingcopy;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Library;
import fsvs.testing.ResidentClient;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Nothing destroys the only copy of anything, when the world is not as the spool remembers it. */
class OnlyCopyIT {
    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    private final Library fsvs = new Library(box);
    private String url;

    @BeforeEach
    void oneCopy() {
        url = box.repository();
        fsvs.checkout("a", url);
    }

    private void pipes(String path, String commit, String update) {
        fsvs.with("a", copy -> {
            UserProperties.set(copy, List.of(TreePath.of(path)), "fsvs:commit-pipe", Bytes.of(commit), null);
            UserProperties.set(
                    copy,
                    List.of(TreePath.of(path)),
                    "fsvs:update-pipe",
                    update == null ? null : Bytes.of(update),
                    null);
            return copy;
        });
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "fsvs restore -r 2 x",
                "echo edit >> x; fsvs revert x",
                "svn -q rm -m m $URL/x; fsvs update",
                "svnmucc -m m put /dev/null $URL/x; fsvs update",
                "fsvs restore --delete -r 1 ."
            })
    void whatACommitPipeStrippedIsSaved(String command) {
        box.sh("printf 'a=1\\npassword=HUNTER2\\n' > a/x");
        pipes("x", "grep -v ^password", null);
        fsvs.commit("a");
        box.sh("sed -i s/a=1/a=22/ a/x");
        fsvs.commit("a");
        assertThat(box.run("cd a; " + command).ok().err()).contains("Saved the local version of 1 entry");
        assertThat(box.sh("cd a; fsvs saved show x")).startsWith("a=22\npassword=HUNTER2\n");
    }

    @Test
    void whatTheRepositoryGivesBackIsNotSaved() {
        box.sh("echo one | tee a/plain > a/piped");
        pipes("piped", "base64", "base64 -d");
        fsvs.commit("a");
        box.sh("echo three | tee a/plain > a/piped");
        fsvs.commit("a");
        assertThat(box.sh("cd a; fsvs restore -qq -r 2 .; cat *; fsvs saved")).isEqualTo("one\none\n");
    }

    @Test
    void savedVersionsAreListedBroughtBackAndExpired() {
        box.sh("""
                cd a
                mkdir -m 750 d
                echo first > d/f
                chmod 640 d/f
                ln -s t l
                fsvs restore --delete .
                mkdir d
                echo second > d/f
                fsvs restore --delete .""");
        List<String> rows = box.run("cd a; fsvs saved").ok().rows();
        assertThat(rows).extracting(row -> row.split(" ", 2)[1]).containsExactly("6 d/f", "1 l", "7 d/f");
        String first = rows.getFirst().split(" ")[0];
        assertThat(box.sh("cd a; fsvs saved --json l")).contains("\"id\":\"" + first, "\"type\":\"symlink\"");
        assertThat(box.sh("mv repo away; cd a; fsvs saved restore -q " + first
                        + " .; stat -c %a d d/f; cat d/f; readlink l"))
                .isEqualTo("750\n640\nfirst\nt\n");
        assertThat(box.sh("cd a; echo third > d/f; fsvs saved restore -q d/f; cat d/f; fsvs saved show d/f"))
                .isEqualTo("second\nthird\n");
        box.run("fsvs saved expire a").failsWith("--older-than");
        box.run("fsvs saved show a/never").failsWith("No version");
        assertThat(box.sh("""
                cd a
                fsvs saved expire --older-than 1
                fsvs saved expire -qn --older-than 0
                fsvs saved expire -q\s""" + first + "; fsvs saved | wc -l; fsvs saved expire -q --older-than 0; fsvs saved"))
                .isEqualTo("2\n");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "no-such-program | base64",
                "false | gzip",
                "no-such-program $(echo x) | rev; echo",
                "sh -c 'head -c 2; exit 3' | cat | gzip",
                "sh -c 'no-such-program | cat'",
                "sh -c 'no-such-program | gzip'"
            })
    void aCommitPipeThatFailsHalfwayCommitsNothing(String pipe) {
        box.sh("echo text > a/x");
        pipes("x", pipe, "gzip -d");
        box.run("fsvs commit -m m a").failsWith("fsvs:commit-pipe", "failed");
        assertThat(box.sh("svnlook youngest repo")).isEqualTo("1\n");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '~',
            value = {
                "grep -v text | cat ~",
                "sed d ~",
                "yes | head -n 1 ~ y",
                "sh -c 'cat; exit 2' | rev ~ txet",
                "diff - /dev/null | wc -l ~ 2"
            })
    void pipesThatWorkKeepWorking(String pipe, String stored) {
        box.sh("echo text > a/x");
        pipes("x", pipe, "rev");
        fsvs.commit("a");
        assertThat(box.sh("svn cat $URL/x").strip()).isEqualTo(stored == null ? "" : stored);
    }

    @ParameterizedTest
    @ValueSource(strings = {"no-such-cipher | cat", "sh -c 'no-such-cipher | cat'"})
    void anUpdatePipeThatFailsHalfwayReplacesNothing(String pipe) {
        box.sh("echo one > a/x");
        pipes("x", "base64", pipe);
        fsvs.commit("a");
        box.sh("echo three > a/x");
        fsvs.commit("a");
        box.run("fsvs restore -r 2 a/x").failsWith("fsvs:update-pipe", "failed");
        assertThat(box.sh("cat a/x")).isEqualTo("three\n");
        assertThat(box.run("fsvs verify a").ok().err()).contains("Could not check the text of 1 file");
    }

    @Test
    void anEmptyTextThatWasCommittedForAFileIsNoticed() {
        box.sh("echo text > a/x");
        pipes("x", "cat > /dev/null", null);
        assertThat(box.run("fsvs commit -m m a").ok().err()).contains("leaves nothing");
        assertThat(box.run("fsvs verify a").ok().err()).contains("Could not check the text of 1 file");
        box.sh("svnmucc -m 'as 0.1.0 left it' propset fsvs:commit-pipe 'no-such-program | cat' $URL/x");
        assertThat(box.run("fsvs verify -o pipes=any a").exits(1).rows()).contains("..C. 5 a/x");
        assertThat(box.run("echo more >> a/x; fsvs restore a/x").ok().err())
                .contains("is empty in revision 2", "Saved");
    }

    @Test
    void restoreLeavesAFileSystemThatWasMountedLater() {
        box.sh("mkdir a/empty a/full share; echo 1 > a/full/f; echo data > share/d; chmod 700 share; cp -a share was");
        fsvs.commit("a");
        Result result = box.withMounts("""
                mkdir a/new; for d in new empty full; do mount --bind share a/$d; done
                fsvs restore --delete a""").exits(1);
        assertThat(result.err())
                .contains("a/new\" alone", "a/empty\" alone", "! a/full: has had a file system mounted over it");
        assertThat(box.differences("was", "share")).isEmpty();
    }

    @Test
    void fetchLeavesItToo() {
        box.sh("mkdir from from/listed to share; touch from/f share/d; fsvs manifest write from list");
        box.withMounts("""
                mkdir -p to/x/m to/listed; mount --bind share to/x/m; mount --bind share to/listed
                fsvs manifest fetch --delete list from to; test -e share/d""").ok();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "fsvs update a",
                "fsvs sync-repos a",
                "fsvs revert -R a",
                "rm spool/*/*/*/mounts; fsvs sync-repos -r 2 a"
            })
    void whateverRunsWhileAMountIsMissingTheHookDeletesNothing(String command) {
        box.withMounts("mkdir a/m disk; touch disk/{1,2,3}; mount --bind disk a/m; fsvs commit -m m a")
                .ok();
        box.run("svnmucc -m theirs put /dev/null $URL/m/n; " + command);
        assertThat(box.run("fsvs hook daily a").exits(1).err())
                .contains("a/m: looks like a file system that is no longer mounted");
        assertThat(box.sh("ls a/m")).isEmpty();
        box.withMounts("mount --bind disk a/m; fsvs hook daily a");
        assertThat(box.sh("svn ls $URL/m | xargs")).isEqualTo("1 2 3 n\n");
    }

    @Test
    void aMountThatIsGoneForGoodIsRestoredByName() {
        box.withMounts("mkdir a/m disk; touch disk/1; mount --bind disk a/m; fsvs commit -m m a")
                .ok();
        assertThat(box.run("fsvs doctor a").exits(1).out()).contains("no longer mounted");
        assertThat(box.sh("fsvs restore -qq a/m; echo new > a/m/1; fsvs hook daily -qq a; svn cat $URL/m/1"))
                .isEqualTo("new\n");
    }

    @Test
    void aBindMountedFileOnAFullDiskKeepsItsText() {
        box.sh("head -c 200000 /dev/urandom > a/hosts; mkdir small");
        fsvs.commit("a");
        Result result = box.withMounts("""
                mount -t tmpfs -o size=64k none small
                echo mine > small/h
                mount --bind small/h a/hosts
                fsvs commit -qq -m m a
                if fsvs restore -r 2 a/hosts; then exit 9; fi
                if strace -f -qq -o /dev/null -e trace=fallocate -e inject=fallocate:error=EOPNOTSUPP fsvs \\
                    restore -r 2 a/hosts; then
                    exit 9
                fi
                cat a/hosts; ls -A a; fsvs status a""").ok();
        assertThat(result.out()).isEqualTo("mine\nhosts\n");
        assertThat(result.err()).contains("No space left");
    }

    @Test
    void theHostsSettingsAreReplacedOnlyWhenNamed() {
        box.environment().put("FSVS_CONF", box.path("etc/fsvs").toString());
        box.sh("""
                mkdir etc
                cd etc
                echo 1 > x
                fsvs urls $URL
                fsvs ci -m first
                fsvs ignore ./y
                echo 22 > x
                echo author=me > fsvs/config
                fsvs ci -m second""");
        String settings = "cd etc; cat x fsvs/config; fsvs ignore dump";
        assertThat(box.run("fsvs restore --delete -r 2 etc").ok().err())
                .contains("Passed over", "/Ign\n", "fsvs/config\n");
        assertThat(box.sh(settings)).isEqualTo("1\nauthor=me\ngroup:ignore,./y\n");
        assertThat(box.run("echo author=you > etc/fsvs/config; fsvs revert -R etc")
                        .ok()
                        .err())
                .contains("Passed over");
        assertThat(box.sh(settings + "; fsvs revert -qq fsvs/config; cat fsvs/config"))
                .isEqualTo("22\nauthor=you\ngroup:ignore,./y\nauthor=me\n");

        box.sh("echo author=other | svnmucc -m m -- put - $URL/fsvs/config");
        assertThat(box.run("fsvs update etc").ok().err()).contains("Passed over", "--take-remote");
        assertThat(box.sh("""
                fsvs hook daily -qq etc
                cat etc/fsvs/config
                fsvs update -qq --take-remote etc/fsvs/config etc
                cat etc/fsvs/config""")).isEqualTo("author=me\nauthor=other\n");
        assertThat(box.sh("fsvs restore -qq --delete -r 2 etc/fsvs; cd etc; fsvs ignore dump"))
                .isEmpty();
    }

    private void anotherHostCommits() {
        box.sh("cd a; for f in behind edited gone; do echo 1 > $f; done");
        fsvs.commit("a");
        fsvs.checkout("b", url);
        box.sh("cd b; for f in behind edited new; do echo THEIRS > $f; done; rm gone");
        fsvs.commit("b");
        box.sh("echo MINE > a/edited");
    }

    @ParameterizedTest
    @ValueSource(strings = {"fsvs setup a", "fsvs sync-repos a", "true"})
    void afterALostSpoolEachEntryFindsItsBase(String repair) {
        anotherHostCommits();
        box.sh("rm -r spool; " + repair);
        assertThat(box.run("fsvs hook daily a").exits(1).err()).contains("a/edited: already differed");
        assertThat(box.sh("svn ls $URL | xargs; svn cat $URL/{behind,edited}; cd a; fsvs update -qq; grep . *"))
                .isEqualTo("behind edited new\nTHEIRS\nTHEIRS\nbehind:THEIRS\nedited:MINE\nnew:THEIRS\n");
        assertThat(box.sh(
                        "fsvs commit -qq -m mine a; echo AGAIN > a/edited; fsvs hook daily -qq a; svn cat $URL/edited"))
                .isEqualTo("AGAIN\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"fsvs update a", "touch a/mine; fsvs add a/mine"})
    void aCommandByHandAfterALostSpoolLetsNoHookUndoADeletion(String first) {
        anotherHostCommits();
        box.run("rm -r spool; touch a/fresh; " + first);
        assertThat(box.run("fsvs hook daily a").exits(1).err()).contains("a/gone: already differed");
        assertThat(box.sh("svn ls $URL")).contains("fresh").doesNotContain("gone");
    }

    @Test
    void whatAMountHidIsNotSentAgainOnceItShows() {
        box.sh("mkdir a/m disk; touch a/m/old");
        fsvs.commit("a");
        box.withMounts("mount --bind disk a/m; fsvs commit -m gone a").ok();
        assertThat(box.run("fsvs update a; fsvs hook daily a").exits(1).err()).contains("no longer mounted");
        assertThat(box.sh("svn ls $URL/m; ls a/m")).isEqualTo("old\n");
    }

    @Test
    void aMountThatReturnsAfterAPartialCommitIsNotSentAgain() {
        box.withMounts("mkdir a/m disk; touch disk/{1,2}; mount --bind disk a/m; fsvs commit -m m a")
                .ok();
        box.run("fsvs commit -m gone a/m/1").ok();
        box.withMounts("mount --bind disk a/m; fsvs hook daily a").exits(1);
        assertThat(box.sh("svn ls $URL/m")).isEqualTo("2\n");
    }

    @Test
    void afterSyncReposNoHookUndoesAnotherHostsCommit() {
        anotherHostCommits();
        box.run("fsvs sync-repos a; fsvs hook daily a").exits(1);
        assertThat(box.sh("svn -q export $URL out; cd out; grep . *"))
                .isEqualTo("behind:THEIRS\nedited:THEIRS\nnew:THEIRS\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"true", "fsvs update a"})
    void aSpoolThatIsOlderThanItsTreeUndoesNothing(String first) {
        box.sh("echo 1 > a/mode; echo 1 > a/back");
        fsvs.commit("a");
        box.sh("mkdir b; fsvs checkout b $URL; cp -a spool older; cd b; echo 1 > brief; chmod 600 mode; mv back ..");
        fsvs.commit("b");
        fsvs.update("a");
        box.sh("cd b; rm brief; chmod 644 mode; mv ../back .");
        fsvs.commit("b");
        box.run("rm -r spool; mv older spool; " + first + "; fsvs hook daily a; fsvs hook daily a");
        box.run("fsvs hook daily a");
        assertThat(box.sh("svn ls $URL | xargs; svn pg svn:unix-mode $URL/mode"))
                .isEqualTo("back mode\n0644\n");
    }

    @Test
    void aPeerDoesNotTakeAMissingMountForDeletions() {
        box.withMounts("""
                mkdir -p p/m q disk
                touch disk/f
                mount --bind disk p/m
                fsvs peer init p p
                fsvs peer init q q
                fsvs peer sync p q""").ok();
        box.run("fsvs peer sync p q").failsWith("no longer mounted", ".fsvs-peer/mounts");
        assertThat(box.sh("ls q/m; rm p/.fsvs-peer/mounts; fsvs peer sync -q p q; ls q/m"))
                .isEqualTo("f\n");
    }

    @Test
    void restoreGivesEachEntryItsOwnVersion() {
        anotherHostCommits();
        box.sh("touch a/mine; fsvs commit -m m a/mine; rm a/behind; fsvs restore --delete a");
        assertThat(box.sh("cd a; grep . *")).isEqualTo("behind:1\nedited:1\ngone:1\n");
    }

    @Test
    void setupSaysWhenItsRepositoryIsGone() {
        box.run("mkdir c; touch c/f; fsvs setup -q c; rm -r repos; fsvs setup c")
                .failsWith("no repository", "Urls");
        box.run("fsvs hook daily c").failsWith("no repository");
        assertThat(box.sh("rm $(grep -l repos/ conf/*/Urls); fsvs setup -q c; svnlook tree repos/*"))
                .contains(" f\n");
    }

    @Test
    void aSystemThatIsCheckedOutBelowMntFindsItsRepositoryOnceBooted() {
        box.sh("""
                unset FSVS_CONF FSVS_WAA FSVS_REPOS; mkdir -p old/etc mnt/{etc,var/lib}; echo 1 > old/etc/f
                fsvs setup -o softroot=old --no-hooks old/etc; mv old/var/lib/fsvs mnt/var/lib; rm -r old
                fsvs checkout -o softroot=mnt mnt/etc file://$(echo $BOX/mnt/var/lib/fsvs/*)/trunk
                mv mnt booted; echo 22 > booted/etc/f; fsvs commit -o softroot=booted -m m booted/etc""");
        assertThat(box.sh("cat booted/etc/fsvs/*/Urls")).contains(",file:///var/lib/fsvs/");
        assertThat(box.sh("svnlook changed booted/var/lib/fsvs/*")).isEqualTo("UU  trunk/f\n");
    }
}
