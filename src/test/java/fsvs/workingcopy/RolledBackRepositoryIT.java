package fsvs.workingcopy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.testing.Library;
import fsvs.testing.ResidentClient;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import fsvs.tree.TreePath;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A repository comes back from a backup, and its lost revision numbers are given out again. */
class RolledBackRepositoryIT {
    private static final String ROLL_BACK = "rm -rf repo; mv backup repo; ";

    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    private final Library fsvs = new Library(box);
    private String url;

    @BeforeEach
    void aCommitAfterTheBackup() {
        url = box.repository();
        fsvs.checkout("a", url);
        box.sh("cd a; for f in mine theirs both gone; do echo 1 > $f; done");
        fsvs.commit("a");
        fsvs.checkout("b", url);
        box.sh("cp -a repo backup; cd a; for f in mine both new; do echo PRECIOUS > $f; done; rm gone");
        fsvs.commit("a");
    }

    private void anotherHostReusesTheNumber() {
        box.sh(ROLL_BACK + "cd b; for f in theirs both added; do echo THEIRS > $f; done");
        fsvs.commit("b");
    }

    @Test
    void everyCommandStopsAndNamesTheWayOut() {
        anotherHostReusesTheNumber();
        for (String command : List.of(
                "commit -m m",
                "update",
                "remote-status",
                "restore -r 2 mine",
                "revert mine",
                "log",
                "cat mine",
                "blame mine",
                "diff -r 2",
                "verify",
                "setup .",
                "hook daily -o notify=\"cat>$BOX/told\" .")) {
            box.run("cd a; fsvs " + command).failsWith("another history", "\"fsvs sync-repos " + box.path("a") + "\"");
        }
        assertThat(box.sh("cat told")).contains("failed", "another history");
        assertThat(box.run("fsvs doctor a").exits(1).out()).contains("FAULT  repository", "another history");
        assertThat(box.sh("cat a/mine; svnlook youngest repo")).isEqualTo("PRECIOUS\n3\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "rm spool/*/*/*/seen; "})
    void syncReposLosesNothingOfEitherSide(String asAnOldSpool) {
        anotherHostReusesTheNumber();
        box.run(asAnOldSpool + "fsvs update a").failsWith("sync-repos");
        box.sh("fsvs sync-repos a; fsvs sync-repos a");
        assertThat(box.run("fsvs commit --skip-conflicts -m m a").exits(1).err())
                .isEqualTo("! a/both: locally modified\n");
        assertThat(fsvs.update("a").conflicts()).extracting(Skipped::path).containsExactly(TreePath.of("both"));
        String agreed = "added:THEIRS\nboth:%s\nmine:PRECIOUS\nnew:PRECIOUS\ntheirs:THEIRS\n";
        assertThat(box.sh("cd a; grep . *")).isEqualTo(agreed.formatted("PRECIOUS"));
        assertThat(box.sh("svn -q export $URL out; cd out; grep . *")).isEqualTo(agreed.formatted("THEIRS"));
    }

    @Test
    void theHookSendsAgainWhatWasLost() {
        box.sh(ROLL_BACK);
        box.run("fsvs hook daily a").failsWith("has lost revisions");
        box.sh("fsvs sync-repos a; fsvs hook daily a; fsvs verify a");
    }

    @Test
    void aServerIsCheckedAlike() {
        fsvs.checkout("c", "svn://127.0.0.1:" + Servers.svnserve(box) + "/trunk");
        anotherHostReusesTheNumber();
        assertThatThrownBy(() -> fsvs.update("c")).hasMessageContaining("another history");
    }

    @Test
    void theSameHistoryRaisesNoAlarm() {
        box.sh("svn -q mkdir -m other ${URL%trunk}other");
        fsvs.update("a");
        // Loaded from a dump, with a corrected date, and with another revision 4 that is none of this copy's business.
        box.sh("""
                svnadmin dump -q -r 0:3 repo > dump; rm -r repo; svnadmin create repo; svnadmin load -q repo < dump
                echo -n 2020-01-01T00:00:00.000000Z > date; svnadmin setrevprop -r 3 repo svn:date date
                svn -q mkdir -m else ${URL%trunk}else; echo more >> a/mine""");
        assertThat(fsvs.commit("a").committed().revision()).isEqualTo(5);
    }

    @Test
    void anOldSpoolLearnsTheIdentityAtItsNextWrite() {
        box.sh("rm spool/*/*/*/seen");
        fsvs.update("a");
        anotherHostReusesTheNumber();
        box.run("fsvs log a").failsWith("another history");
    }

    @ParameterizedTest
    @ValueSource(strings = {"rm c/mine", "chmod 600 c/mine"})
    void anOldSpoolNoticesAnyKindOfLostChange(String change) {
        box.sh(ROLL_BACK + "cp -a repo backup");
        fsvs.checkout("c", url);
        box.sh(change + "; fsvs commit -m lost c/mine; " + ROLL_BACK
                + "svn -q mkdir -m other $URL/added; rm spool/*/*/*/seen");
        box.run("fsvs hook daily c").failsWith("another history");
        box.run("fsvs doctor c").exits(1);
    }

    @Test
    void aSpoolOfFsvsInCIsCheckedAndReconciled() {
        box.sh(ROLL_BACK + """
                cp -a repo backup
                mkdir c
                cd c
                cfsvs checkout $URL
                echo PRECIOUS > both
                cfsvs ci -m lost -o delay=yes""");
        anotherHostReusesTheNumber();
        box.run("fsvs update c").failsWith("another history");
        assertThat(box.run("fsvs sync-repos -q c; fsvs update c").exits(1).err())
                .contains("! both: locally");
    }

    @Test
    void withSeveralUrlsAnOverrideIsSentAgainAndALostBaseChangeIsNot() {
        box.sh(ROLL_BACK + """
                svn -q mkdir -m host ${URL}2; mkdir c; cd c; export FSVS_COMMIT_TO=host
                fsvs urls name:base,prio:20,readonly:1,$URL name:host,prio:10,${URL}2
                fsvs update
                cp -a ../repo ../backup
                echo THEIRS > ../b/theirs
                env -u FSVS_COMMIT_TO fsvs commit -m base ../b
                fsvs update
                echo MINE > mine
                fsvs commit -m override""");
        assertThat(box.run(ROLL_BACK + "fsvs sync-repos c").ok().err())
                .contains("would make them overrides", "c/theirs\n");
        box.run("fsvs hook daily -o commit_to=host c").exits(1);
        assertThat(box.sh("svn ls ${URL}2; svn cat ${URL}2/mine")).isEqualTo("mine\nMINE\n");
    }
}
