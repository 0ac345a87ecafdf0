package fsvs.internal.feature.purge;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.ManualPage;
import fsvs.testing.RandomHistory;
import fsvs.testing.ResidentClient;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import fsvs.tree.TreePath;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class PurgeIT {
    private static final String HOLDERS = "svnadmin dump -q $REPO | grep -a hunter || true";

    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    private void setUp(String tree) {
        box.sh("mkdir t; cd t; " + tree + "; cd ..; fsvs setup t");
        box.environment().put("REPO", box.sh("echo -n $BOX/repos/*"));
        box.environment().put("URL", "file://" + box.environment().get("REPO") + "/trunk");
    }

    private void withASecret() {
        setUp("mkdir d; echo hunter1 > d/pw; echo kept > d/other; echo one > a");
    }

    @Test
    void theCommandsOfTheManualWorkInOrder() throws IOException {
        setUp("echo hunter1 > msmtprc");
        box.sh("""
                echo one > t/a; fsvs commit -m a t
                for r in 1 2; do
                    svnadmin setrevprop $REPO -r $r svn:date <(printf 2019-0$r-01T00:00:00.000000Z)
                done""");
        assertThat(box.sh(String.join("", ManualPage.commands("purge.md").values())
                        .replace(" /etc", " $BOX/t")))
                .contains("Would purge", "Purged", "Folded 1 revision into revision 2");
        assertThat(box.sh(HOLDERS + "; fsvs status t; svn cat $URL/msmtprc")).startsWith("passwordeval");
    }

    @Test
    void aPathGoesWithItsCopiesAndFormerNamesAndWhatRemainsIsNamed() {
        withASecret();
        box.sh("""
                cd t; mv d e; fsvs mv d e; fsvs commit -m rename
                cp -a e/pw a2; fsvs cp e/pw a2; cp e/pw twin; fsvs commit -m copies
                mkdir d; echo innocent > d/pw; echo hunter2 > e/pw; fsvs commit -m more
                echo hunter3 > e/pw; fsvs restore e/pw; fsvs commit -m same; fsvs mirror add usb ../usb --secrets plain
                echo local >> a; cd ..; cp -a t before; ln -s /bin/true $REPO/hooks/post-commit""");
        String log = box.sh("svn log $URL; svnlook uuid $REPO");
        String status = box.sh("fsvs status t");
        String plan = box.sh("fsvs purge t/e/pw");
        assertThat(plan)
                .contains(
                        "t/d/pw (a copy or former name)",
                        "t/a2 (a copy",
                        "t/twin",
                        "saved expire",
                        "usb",
                        "Nothing was changed");
        assertThat(box.sh(HOLDERS)).contains("hunter2");
        box.sh("fsvs purge --yes t/e/pw t/twin");
        assertThat(box.sh(HOLDERS + "; grep -rl hunter repos || true")).isEmpty();
        assertThat(box.sh(
                        "svn log $URL; svnlook uuid $REPO; svnadmin verify -q $REPO; test -L $REPO/hooks/post-commit"))
                .isEqualTo(log);
        assertThat(box.sh("svn cat $URL/d/pw $URL/e/other; fsvs status t")).isEqualTo("innocent\nkept\n" + status);
        assertThat(box.differences("before", "t")).isEmpty();
        box.run("fsvs mirror sync t").failsWith("purged");
        box.sh("echo hunter4 > t/e/pw; fsvs hook daily t; fsvs update t; fsvs verify t; fsvs purge --yes t/e/pw");
        assertThat(box.sh(HOLDERS + "; cat t/e/pw")).isEqualTo("hunter4\n");
    }

    @Test
    void noOlderConfAreaOrSpoolNorARecoveryNorAMoveSendsItAgain() {
        withASecret();
        box.sh("""
                mkdir backup
                cp -a conf spool backup
                fsvs purge --yes t/d/pw
                rm -r conf spool
                cp -a backup/* .
                echo hunter2 > t/d/pw""");
        box.run("fsvs hook daily t").failsWith("another history");
        assertThat(box.sh("fsvs sync-repos -qq t; fsvs commit -qq -m all t; rm -r spool; fsvs hook daily -qq t; "
                        + HOLDERS))
                .isEmpty();
        box.sh("""
                fsvs mirror add m m --secrets plain t
                rm -r conf spool repos t
                fsvs recover m t
                echo hunter3 > t/d/pw
                fsvs commit -m all t""");
        assertThat(box.sh(HOLDERS)).isEmpty();
        box.sh("cp -a $REPO moved; fsvs relocate file://$BOX/moved/trunk t; fsvs commit -m all t");
        assertThat(box.sh("REPO=moved; " + HOLDERS)).isEmpty();
    }

    @Test
    void foldingKeepsNumbersAndTags() {
        withASecret();
        box.sh("""
                cd t
                for r in 2 3; do echo $r > a; fsvs commit -m message$r; done
                fsvs tag good -r 2
                rm d/pw
                fsvs commit -m message5
                mv a b; fsvs mv a b; fsvs commit -m message6; echo 7 > b; fsvs commit -m message7
                for r in 1 2 3 4 5 6 7; do
                    svnadmin setrevprop $REPO -r $r svn:date <(printf 2019-0$r-01T00:00:00.000000Z)
                done""");
        assertThat(box.sh("fsvs purge --yes --before 2019-05-15 t"))
                .contains("Folded 3 revisions into revision 5", "Revision 2 stays, since it has the tag good");
        assertThat(box.sh("""
                cd t
                fsvs status
                svn cat $URL/a@5
                fsvs cat -r good d/pw
                fsvs cat -r 6 b
                svn log -q $URL/b | grep -o '^r[0-9]*'""")).isEqualTo("3\nhunter1\n3\nr7\nr6\nr5\nr2\n");
        assertThat(box.sh("svnadmin dump -q $REPO")).contains("message5").doesNotContain("message3");
        assertThat(box.sh("fsvs purge --yes --before 2019-05-15 t")).contains("nothing of that kind");
        box.sh("""
                cd t
                fsvs tag --delete good
                fsvs purge --yes --before 2019-05-15
                echo changed > d/other
                fsvs commit -m last
                fsvs update
                fsvs verify""");
        assertThat(box.sh(HOLDERS)).isEmpty();
        box.run("fsvs restore --delete -r 1 t").exits(2);
    }

    @Test
    void aFoldedRevisionIsRefusedWhereverItIsNamed() {
        withASecret();
        box.sh("""
                cd t; fsvs tag t1; for r in 3 4 5 6; do echo $r > a; fsvs commit -m $r; done
                for r in 1 2 3 4 5 6; do
                    svnadmin setrevprop $REPO -r $r svn:date <(printf 2019-0$r-01T00:00:00.000000Z)
                done
                fsvs purge --yes --before 2099-01-01; fsvs mirror add m ../m --secrets plain; mkdir ../out""");
        for (String command : List.of(
                "restore -r 4 a",
                "cat -r 4 a",
                "cat -r {2019-04-15} a",
                "diff -r 4:5",
                "diff -r 1:4",
                "blame -r 4 a",
                "update -r 4",
                "verify -r 4",
                "ls -r 4",
                "show 4",
                "undo 4",
                "log -r 4",
                "tag -r 4 late",
                "cp -r 4 a b",
                "checkout -r 4 ../out $URL",
                "recover -r 4 ../m ../r")) {
            box.run("cd t; fsvs " + command).failsWith("Revision 4 was folded into 6 by a purge");
        }
        box.run("cd t; fsvs undo 6").failsWith("folded earlier revisions into 6");
        assertThat(box.sh("cd t; fsvs log -r 3:6 | grep -o '^r[0-9]*'; fsvs cat -r t1 a; cat a"))
                .isEqualTo("r6\none\n6\n");
        box.run("cd t; fsvs tag --delete t1; fsvs update; fsvs purge --yes --before 2099-01-01; fsvs cat -r 1 a")
                .failsWith("Revision 1 was folded into 7");
    }

    @ParameterizedTest
    @CsvSource({"mv $1 $2; fsvs mv $1 $2", "mv $1 $2", "cp -a $1 $2; fsvs cp $1 $2"})
    void aPurgedFileStaysHomeWhenItsDirectoryMoves(String move) {
        withASecret();
        Result result = box.run("move() { " + move + "; }; cd t; fsvs purge --yes d/pw; "
                        + "move d e; fsvs commit -m e; move e f; fsvs hook daily .; fsvs commit -m again")
                .ok();
        assertThat(result.err()).contains("e/pw\" is left out, since it was purged as");
        assertThat(box.sh(HOLDERS + "; svn cat $URL/f/other; fsvs status t")).isEqualTo("kept\n");
        assertThat(box.sh("fsvs add -qq t/f/pw; fsvs commit -qq -m asked t; svn cat $URL/f/pw"))
                .isEqualTo("hunter1\n");
    }

    @Test
    void noCopyMovesToItsHistoryFromBeforeAPurge() {
        withASecret();
        box.sh("""
                svnadmin create old; svnadmin create new; fsvs mirror add old file://$BOX/old --secrets plain t
                fsvs purge --yes t/d/pw; fsvs mirror add new file://$BOX/new --secrets plain t""");
        box.run("fsvs relocate file://$BOX/old/trunk t").failsWith("was not purged", "Nothing was changed");
        assertThat(box.sh("fsvs relocate -q file://$BOX/new/trunk t; fsvs status t"))
                .isEmpty();
    }

    @Test
    void aTagOnACommitOfNothingButThePurgedPathStaysAlsoInAMirror() {
        withASecret();
        box.sh("""
                cd t
                echo hunter2 > d/pw
                fsvs commit -m pw d/pw
                fsvs commit -m empty
                fsvs tag then
                echo two > a
                fsvs commit -m two
                fsvs purge --yes d/pw
                fsvs purge --yes --before 2999-01-01
                fsvs mirror add m ../m --secrets plain
                cd ..
                svnadmin create loaded
                for piece in m/*.dump; do svnadmin load -q loaded < $piece; done
                fsvs recover m r""");
        assertThat(box.sh("""
                fsvs cat -r then t/a
                fsvs cat -r then r/a
                fsvs relocate -q file://$BOX/loaded/trunk r
                fsvs cat -r then r/a""")).isEqualTo("one\none\none\n");
    }

    @Test
    void whatItCannotDoChangesNothing() {
        withASecret();
        String before = box.sh("svnadmin dump -q $REPO");
        box.run("fsvs purge --yes t/d/pw t/typo").failsWith("No revision has", "typo");
        box.run("fsvs purge --yes t").failsWith("root");
        box.run("fsvs purge --yes --before soon t").failsWith("not a date");
        box.run("fsvs purge --yes --before 2030-01-01 t/d").failsWith("whole tree");
        box.run("cp t/a t/b; fsvs cp t/a t/b; fsvs purge --yes t/a").failsWith("waiting for its commit");
        assertThat(box.sh("svnadmin dump -q $REPO")).isEqualTo(before);
        box.sh("cp -a $REPO repo");
        box.run("mkdir c; fsvs checkout c svn://127.0.0.1:" + Servers.svnserve(box) + "/trunk; fsvs purge --yes c/d/pw")
                .failsWith("not a private repository", "svnadmin dump --exclude");
    }

    /** The purge gets as far as the repository's lock, which a commit holds. */
    @Test
    void aCommitDuringThePurgeIsNotLost() {
        withASecret();
        box.sh("cp -a $REPO next; echo theirs | svnmucc -m m -- put - file://$BOX/next/trunk/theirs");
        box.start("""
                exec flock -o $REPO/db/write-lock sh -c 'touch locked; until [ -e go ]; do sleep 0.05; done
                cd next/db; cp --parents revs/0/2 revprops/0/2 current $REPO/db'""");
        box.await("[ -e locked ]");
        box.start("status=0; $EXECUTABLE purge --yes t/d/pw 2> said || status=$?; echo $status > ended");
        box.await("[ -e $REPO.purge/db/revs/0/1 ]");
        assertThat(box.run("echo two > t/a; fsvs hook post-install -o lock_timeout=0 t")
                        .ok()
                        .err())
                .contains("fsvs purge", "later commit");
        box.await("touch go; [ -s ended ]");
        assertThat(box.sh("cat ended said; svn cat $URL/theirs"))
                .startsWith("2\n")
                .contains("has committed", "theirs");
        box.sh("fsvs purge --yes t/d/pw; fsvs hook daily t");
        assertThat(box.sh(HOLDERS + "; svn cat $URL/theirs $URL/a")).isEqualTo("theirs\ntwo\n");
    }

    /** The swap is the one rename in the folder of the repositories that follows the staged one's creation, and a sync follows it. */
    @ParameterizedTest
    @CsvSource({"renameat2:when=2,hunter1", "fsync:when=3,''"})
    void aKillOnEitherSideOfTheSwapLeavesACopyThatWorks(String moment, String left) {
        withASecret();
        box.run("strace -fqq -o /dev/null -P $BOX/repos -e inject=" + moment
                        + ":signal=KILL $EXECUTABLE purge --yes t/d/pw; exit $?")
                .exits(137);
        assertThat(box.sh("echo two > t/a; fsvs commit -qq -m two t/a; " + HOLDERS)
                        .strip())
                .isEqualTo(left);
        assertThat(box.run("fsvs doctor t").exits(1).out()).contains("was interrupted");
        assertThat(box.sh("fsvs purge -q --yes t/d/pw; fsvs status t; fsvs verify -qq t; ls repos | grep purge || "
                        + HOLDERS))
                .isEmpty();
    }

    /** {@code -Dpurge.seeds=50} tries more. */
    static LongStream seeds() {
        return LongStream.rangeClosed(1, Long.getLong("purge.seeds", 1));
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void inAnyHistoryOnlyTheFamilyOfAPathLosesAnything(long seed) {
        setUp("true");
        List<NavigableMap<TreePath, String>> trees = new RandomHistory(box, "$URL", seed, 40).trees();
        List<TreePath> files = trees.get(20 + (int) seed).entrySet().stream()
                .filter(entry -> !entry.getValue().isEmpty())
                .map(Map.Entry::getKey)
                .toList();
        TreePath named = files.isEmpty() ? TreePath.of("a") : files.getLast();
        Set<String> texts = trees.stream()
                .flatMap(tree -> named.subtreeOf(tree).values().stream())
                .filter(text -> !text.isEmpty())
                .collect(Collectors.toSet());
        Set<String> families = texts.stream().map(text -> text.split(" ")[0]).collect(Collectors.toSet());
        String said = box.sh("fsvs purge --yes t/" + named + "; svnadmin verify -q $REPO");
        String stay = said.contains("same text") ? said.substring(said.indexOf("same text")) : "";
        List<String> after = box.sh("""
                mkdir out
                cd out
                for r in $(seq 40); do svn -q export -r $r $URL $r; done
                grep -r . || true""").lines().toList();
        List<String> before = new ArrayList<>();
        for (int revision = 1; revision <= 40; revision++) {
            for (Map.Entry<TreePath, String> file : trees.get(revision).entrySet()) {
                String line = revision + "/" + file.getKey() + ":" + file.getValue();
                before.add(line);
                if (named.contains(file.getKey())) {
                    assertThat(after).doesNotContain(line);
                } else if (texts.contains(file.getValue()) && after.contains(line)) {
                    assertThat(stay).as(line).isNotEmpty();
                } else if (!file.getValue().isEmpty()
                        && !families.contains(file.getValue().split(" ")[0])
                        && !after.contains(line)) {
                    // It went with a directory that was the named one's copy or former name, or was moved into one.
                    assertThat(Stream.iterate(file.getKey(), above -> !above.isRoot(), TreePath::parent))
                            .as(line)
                            .anyMatch(above -> said.contains("/t/" + above + " (a copy"));
                }
            }
        }
        assertThat(before).containsAll(after);
        box.sh("fsvs purge --yes t/" + named + """
                ; fsvs update t
                fsvs purge --yes --before "$(svnlook propget --revprop -r 20 $REPO svn:date)" t
                svnadmin verify -q $REPO""");
        box.sh("for r in 20 30 40; do svn -q export -r $r $URL folded$r; diff -r out/$r folded$r; done");
    }
}
