package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Library;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The conflict rules, between two copies {@code a} and {@code b}. */
class ConflictIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    private final Library fsvs = new Library(box);

    /** Starts both copies from one tree, commits {@code remote} from a, and does {@code local} in b. */
    private void diverge(String common, String remote, String local) {
        String url = box.repository();
        fsvs.checkout("a", url);
        box.sh("cd a; " + common);
        fsvs.commit("a");
        fsvs.checkout("b", url);
        box.sh("cd a; " + remote);
        fsvs.commit("a");
        box.sh("cd b; " + local);
    }

    private void everyCell() {
        diverge(
                """
                for l in same text mode gone; do for r in text mode gone; do echo base > $l-$r; done; done
                echo base > equal
                echo base > fields
                mkdir kept
                echo base > kept/f""",
                """
                for l in same text mode gone; do echo remote > $l-text; chmod 600 $l-mode; rm $l-gone; done
                echo both > equal
                chown 7 fields
                rm -r kept;\s""" + "for n in new adopted created ignored; do echo remote > $n; done",
                """
                for r in text mode gone; do echo local > text-$r; chmod 640 mode-$r; rm gone-$r; done
                echo both > equal
                chgrp 8 fields
                echo local > kept/mine;\s""" + "echo remote > adopted; echo local > created; echo local > ignored; fsvs ignore ./ignored");
    }

    private static final List<String> CONFLICTS = List.of(
            "! created: locally created",
            "! gone-mode: locally removed",
            "! gone-text: locally removed",
            "! ignored: locally created",
            "! mode-mode: metadata locally changed",
            "! text-gone: locally modified",
            "! text-text: locally modified");

    private List<String> listing() {
        return box.run("cd b; for f in $(find * -type f | sort); do echo $f $(stat -c '%a %u:%g' $f) $(cat $f); done")
                .lines();
    }

    @Test
    void anUpdateAppliesEveryCellAndReportsTheConflictsUntilTheyAreSettled() {
        everyCell();
        List<String> before = listing();
        assertThat(box.run("cd b; fsvs update -n").exits(1).err().lines()).containsExactlyElementsOf(CONFLICTS);
        assertThat(listing()).isEqualTo(before);

        assertThat(box.run("cd b; fsvs update").exits(1).err().lines()).containsExactlyElementsOf(CONFLICTS);
        assertThat(listing())
                .containsExactly(
                        "adopted 644 0:0 remote",
                        "created 644 0:0 local",
                        "equal 644 0:0 both",
                        "fields 644 7:8 base",
                        "ignored 644 0:0 local",
                        "kept/mine 644 0:0 local",
                        "mode-mode 640 0:0 base",
                        "mode-text 640 0:0 remote",
                        "new 644 0:0 remote",
                        "same-mode 600 0:0 base",
                        "same-text 644 0:0 remote",
                        "text-gone 644 0:0 local",
                        "text-mode 600 0:0 local",
                        "text-text 644 0:0 local");
        assertThat(box.run("cd b; fsvs update").exits(1).err().lines()).containsExactlyElementsOf(CONFLICTS);
        for (String command : List.of("status", "remote-status")) {
            assertThat(box.run("cd b; fsvs " + command).ok().rows().stream()
                            .filter(row -> row.charAt(2) == 'x')
                            .map(row -> row.split(" ")[2]))
                    .containsExactly(
                            "created", "gone-mode", "gone-text", "ignored", "mode-mode", "text-gone", "text-text");
        }
    }

    @Test
    void aCommitSeesTheSameConflictsAndSkippingThemHidesNothing() {
        everyCell();
        Result refused = box.run("cd b; fsvs commit -m all . ignored").failsWith("Nothing was committed");
        assertThat(refused.err().replace("./", "").lines().filter(line -> line.startsWith("!")))
                .containsExactlyElementsOf(CONFLICTS);
        assertThat(box.sh("svnlook youngest repo")).isEqualTo("3\n");

        box.run("cd b; fsvs commit --skip-conflicts -m rest").exits(1);
        assertThat(box.sh("""
                svn cat $URL/text-text $URL/text-mode $URL/mode-text $URL/kept/mine
                svn pg svn:unix-mode $URL/text-mode
                svn pg svn:unix-mode $URL/mode-text""")).isEqualTo("remote\nlocal\nremote\nlocal\n0600\n0640\n");
        assertThat(box.run("cd b; fsvs update").exits(1).err().lines()).containsExactlyElementsOf(CONFLICTS);
        assertThat(listing())
                .contains(
                        "text-mode 600 0:0 local",
                        "mode-text 640 0:0 remote",
                        "fields 644 7:8 base",
                        "new 644 0:0 remote")
                .noneMatch(line -> line.startsWith("kept/f"));
    }

    @Test
    void theFirstMatchingChoiceSettlesAConflictAndTheLocalVersionIsSaved() {
        diverge(
                "mkdir d; for f in d/x d/xy d/z; do echo base > $f; done",
                "for f in d/*; do echo remote > $f; done",
                "for f in d/*; do echo local > $f; done");
        Result update = box.run("cd b; fsvs update --keep-local d/x --take-remote d --keep-local d/z")
                .ok();
        assertThat(box.sh("cd b/d; cat x xy z")).isEqualTo("local\nremote\nremote\n");
        assertThat(box.sh("cd " + update.err().strip().replaceAll(".* in ", "") + "; grep -r . | sort"))
                .isEqualTo("d/xy:local\nd/z:local\n");
        box.sh("cd b; fsvs update; fsvs commit -m mine; fsvs update ../a");
        assertThat(box.differences("b", "a")).isEmpty();
    }

    @Test
    void twoHostsCommitIntoOneDirectoryAndAPartialCommitHidesNothing() {
        diverge(
                "mkdir d; echo 1 > d/old",
                "echo a > d/from-a; echo 2 > d/old",
                "echo b > d/from-b; echo later > d/later");
        box.sh("cd b; fsvs commit -m one d/from-b; fsvs commit -m all; fsvs update; fsvs update ../a");
        assertThat(box.sh("cat b/d/from-a b/d/old a/d/from-b; fsvs st a; fsvs st b"))
                .isEqualTo("a\n2\nb\n");
        assertThat(box.differences("b", "a")).isEmpty();
    }

    @Test
    void stopLocalAndRemoteDoWhatFsvsDoes() {
        diverge("echo base > f", "echo remote > f; echo new > other", "echo local > f");
        box.run("cd b; fsvs update -o conflict=stop").failsWith("./f has changed locally");
        assertThat(box.sh("ls b")).isEqualTo("f\n");
        assertThat(box.sh("cd b; fsvs update -o conflict=local; cat f"))
                .contains("Conflict for ./f skipped.")
                .endsWith("local\n");
        assertThat(box.sh("""
                echo again > a/f
                fsvs ci -qqm again a
                cd b
                fsvs update -qq -o conflict=remote
                cat f
                fsvs status""")).isEqualTo("again\n");
    }

    @Test
    void bothLeavesSideFilesThatOverwriteNothingUntilResolve() {
        diverge("echo base > f; chmod 640 f", "echo remote > f", "echo local > f; echo precious > f.mine");
        box.sh("cd b; fsvs update -o conflict=both");
        assertThat(listing())
                .containsExactly(
                        "f 640 0:0", "f.mine 644 0:0 precious", "f.mine.1 640 0:0 local", "f.r3 640 0:0 remote");
        assertThat(box.sh("cat $(find spool -name cflct)")).isEqualTo("f.mine.1\0\nf.r3\0\n");
        assertThat(box.run("cd b; fsvs status f").rows()).containsExactly(".mx. 0 f");
        box.run("cd b; fsvs commit -m early").failsWith("still marked as conflict");
        box.sh("cd b; echo settled > f; fsvs resolve f; fsvs commit -m settled f");
        assertThat(box.sh("ls b; svn cat $URL/f")).isEqualTo("f\nf.mine\nsettled\n");
    }

    @Test
    void mergeJoinsTextsMarksOverlapsAndLeavesBinariesAlone() {
        diverge(
                "seq 9 > clean; seq 3 > clash; printf 'a\\0\\n1\\n2\\n3\\nb' > binary",
                "sed -i s/1/one/ clean; sed -i s/2/theirs/ clash; sed -i s/b/B/ binary",
                "sed -i s/9/nine/ clean; sed -i s/2/mine/ clash; sed -i s/a/A/ binary");
        assertThat(box.run("cd b; PATH=$BOX/.bin fsvs update -o conflict=merge")
                        .exits(1)
                        .err())
                .isEqualTo("! binary: locally modified\n");
        assertThat(box.run("fsvs saved b").ok().lines()).hasSize(1);
        assertThat(box.sh("cd b; cat clean | xargs; ls | xargs; cat clash")).isEqualTo("""
                one 2 3 4 5 6 7 8 nine
                binary clash clash.mine clash.r2 clash.r3 clean
                1
                <<<<<<< clash.mine
                mine
                ||||||| clash.r2
                2
                =======
                theirs
                >>>>>>> clash.r3
                3
                """);
        assertThat(box.run("cd b; fsvs status clean clash").rows()).containsExactly(".mx. 79 clash", ".mC. 23 clean");
    }

    @Test
    void anOutsideMergeProgramIsUsedWhenItIsNamed() {
        diverge("seq 9 > f", "sed -i s/1/one/ f", "sed -i s/9/nine/ f");
        box.run("cd b; fsvs update -o conflict=merge -o merge_prg=no-such-program")
                .failsWith("no-such-program");
        assertThat(box.sh("cd b; fsvs update -qq -o conflict=merge -o merge_prg=merge; xargs < f"))
                .isEqualTo("one 2 3 4 5 6 7 8 nine\n");
    }
}
