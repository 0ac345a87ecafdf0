package fsvs.repository;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.scan.Scope;
import fsvs.testing.Library;
import fsvs.testing.Sandbox;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.CopyMarks;
import fsvs.workingcopy.Revert;
import fsvs.workingcopy.UserProperties;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.ToLongFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Commits through file://, judged by Subversion's own programs on the same repository. */
class LocalRepositoryIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    private final Library fsvs = new Library(box);

    private void copyWithOneFile() {
        fsvs.checkout("a", box.repository());
        box.sh("mkdir a/d; echo 1 > a/d/f");
        fsvs.commit("a");
        box.sh("echo 22 > a/d/f");
    }

    private void hook(String name, String script) {
        box.sh("cat > repo/hooks/" + name + " <<'END'\n#!/bin/sh\n" + script + "\nEND\nchmod +x repo/hooks/" + name);
    }

    private void copy(String from, String to) {
        box.sh("cp -a a/" + from + " a/" + to);
        fsvs.with("a", copy -> {
            CopyMarks.copy(copy, List.of(new CopyMarks.Pair(TreePath.of(from), TreePath.of(to))), null);
            return copy;
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"1.3", "1.4", "1.5", "1.6", "1.8", "1.9", "1.14"})
    void everyFormatGetsCopiesAndDeltasThatSubversionReadsAndBuildsOn(String version) {
        box.sh("svnadmin create --compatible-version " + version + " repo; chmod u+w repo/db/format;"
                + "sed -i 's/sharded 1000/sharded 4/' repo/db/format; svn -q mkdir -m m file://$BOX/repo/t");
        String url = "file://" + box.path("repo/t");
        fsvs.checkout("a", url);
        box.sh("cd a; mkdir -p d/e; seq 60000 > d/big; seq 100 > d/e/é; touch $(seq -f d/n%g 30); ln -s x d/link");
        for (int round = 0; round < 20; round++) {
            box.sh("cd a; sed -i \"$((" + round + " * 2900 + 1))a new\" d/big; echo more >> d/e/é");
            switch (round) {
                case 3 -> copy("d", "c");
                case 5 -> copy("c/e", "c/e2");
                case 7 -> {
                    copy("c", "cc");
                    box.sh("cd a/cc; echo x >> e2/é; rm n1 n2; mkdir n2; : > big");
                }
                case 9 -> box.sh("""
                cd a
                echo x >> cc/e/é
                echo x >> c/big
                seq 9 > cc/big
                svnadmin pack -q ../repo 2>/dev/null || true""");
                case 12 -> box.sh("echo native | cat a/c/big - | svnmucc -m m -- put - " + url + "/c/big");
                case 14 -> box.sh("echo x >> a/c/big");
                default -> {}
            }
            assertThat(fsvs.commit("a").committed()).isNotNull();
            fsvs.update("a");
        }
        fsvs.checkout("b", url);
        assertThat(box.differences("a", "b")).isEmpty();
        box.sh("svnadmin verify -q repo; svnadmin create loaded; svnadmin dump -q repo | svnadmin load -q loaded;"
                + "svn -q export file://$BOX/loaded/t out; diff -r --no-dereference a out");
        assertThat(box.sh("svn log -q -v -r 9 " + url + " | grep '^ '"))
                .contains("A /t/cc (from /t/c:8)", "D /t/cc/n1", "R /t/cc/n2", "M /t/cc/e2/é");
        assertThat(box.sh("svn log -q " + url + "/cc/e2/é | grep -o '^r[0-9]*' | xargs"))
                .isEqualTo("r9 r7 r5 r4 r3 r2\n");
        // Through SVNKit, as earlier releases read it.
        assertThat(box.sh("fsvs blame a/d/big | grep -c new")).isEqualTo("20\n");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "svnadmin freeze repo -- sh held",
                "flock repo/db/txn-current-lock sh held",
                "python3 -c 'import fcntl, os; f = open(\"repo/db/write-lock\", \"w\"); fcntl.lockf(f, fcntl.LOCK_EX); os.system(\"sh held\")'"
            })
    void aCommitWaitsForEitherKindOfLock(String holder) {
        copyWithOneFile();
        box.sh("echo 'touch locked; until [ -e go ]; do sleep 0.05; done' > held");
        box.start(holder);
        box.await("[ -e locked ]");
        assertThatThrownBy(() -> fsvs.with(
                        "a", copy -> Commit.run(copy, new Commit.Request(Scope.EVERYTHING, "m")), "server_timeout=1"))
                .hasMessageContaining("has held the lock");
        assertThat(box.sh("svnlook youngest repo")).isEqualTo("2\n");
        box.start("sleep 0.5; touch go");
        assertThat(fsvs.commit("a").committed().revision()).isEqualTo(3);
    }

    @Test
    void nothingIsLostBesideSubversionsOwnPrograms() {
        assertThat(box.sh("$PROJECT/scripts/faults race 16")).contains("16 commits of ours", "nothing lost");
    }

    @Test
    void nothingIsLostInAPowerCut() {
        assertThat(box.sh("$PROJECT/scripts/faults power 6")).contains("3 power cuts on ext4", "3 power cuts on xfs");
    }

    @Test
    void aParentThatIsReplacedMeanwhileIsNoticed() {
        copyWithOneFile();

        box.sh("""
                cd a; echo n > d/n
                fsvs ps fsvs:commit-pipe '[ -e ../once ] || svnmucc -m m rm $URL/d cp 2 $URL/d $URL/d >&2; touch ../once; cat' d/n""");
        assertThat(box.run("fsvs commit -d -m m a/d/n 2>&1").ok().out()).contains("'/trunk/d' is out of date");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "\\n", "x\\n", "2", "0\\n", "1\\n", "-1\\n", "7\\n"})
    void aDamagedCurrentNeverCostsARevision(String text) {
        copyWithOneFile();
        box.sh("md5sum repo/db/rev*/0/* > sums; printf -- '" + text + "' > repo/db/current; mkdir b; touch b/n");
        box.run("fsvs commit -m m a").failsWith("db/current");
        box.run("cd b; fsvs urls file://$BOX/repo; fsvs commit -m m").failsWith("db/current");
        box.sh("""
                md5sum -c sums
                echo 0 > repo/db/current
                svnadmin recover repo
                fsvs commit -m m a
                svnadmin verify -q repo""");
    }

    @Test
    void aRevisionThatAKillLeftUnfinishedIsReplacedButAStrangersIsKept() {
        copyWithOneFile();
        box.sh(
                "! strace -f -qq -o /dev/null -P $BOX/repo/db/revs/0/3 -e trace=fsync -e inject=fsync:signal=KILL fsvs commit -m m a");
        assertThat(box.sh("ls repo/db/revs/0 | xargs; svnlook youngest repo")).isEqualTo("0 1 2 3\n2\n");
        box.sh("echo 333 > a/d/f; fsvs commit -m m a; echo 4444 > a/d/f; echo half > repo/db/revs/0/4");
        assertThat(box.run("fsvs commit -m m a").ok().err()).contains("interrupted commit");
        assertThat(box.sh("""
                svnadmin verify -q repo
                svn cat $URL/d/f@3
                cat repo/db/unfinished-4-*
                ls repo/db/transactions""")).isEqualTo("333\nhalf\n");
    }

    @ParameterizedTest
    @CsvSource({"fsx, FSX", "bdb, BDB"})
    void anotherKindOfRepositoryIsNamed(String type, String name) {
        box.sh("svnadmin create --fs-type " + type + " repo 2>/dev/null || { svnadmin create repo; echo " + type
                + " > repo/db/fs-type; }; mkdir a");
        box.run("fsvs setup a file://$BOX/repo/t").failsWith(name, "svnadmin dump");
    }

    @ParameterizedTest
    @ValueSource(strings = {"077", "000"})
    void newFilesAndShardsGetThePermissionsThatSvnGivesThem(String umask) {
        box.sh("""
                svnadmin create repo; chmod u+w repo/db/format; sed -i 's/sharded 1000/sharded 2/' repo/db/format
                chmod -R g+w,o-rwx repo; cp -a repo native; mkdir a; cd a; fsvs urls file://$BOX/repo; umask %s
                for i in 1 2 3; do touch $i; fsvs commit -m m; svnmucc -m m put $i file://$BOX/native/$i; done
                """.formatted(umask));
        String modes = "/db; find current txn-current revs revprops -printf '%p %m\\n' | sort";
        assertThat(box.sh("cd repo" + modes)).isEqualTo(box.sh("cd native" + modes));
    }

    @Test
    void hooksGetWhatSvnGivesThem() {
        copyWithOneFile();
        for (String name : List.of("start-commit", "pre-commit", "post-commit")) {
            hook(name, "{ echo ${0##*/} \"$@\" | sed 's/[0-9][0-9]*/N/g'; env | sort; cat; } >> $1/../told");
        }
        box.sh(
                "printf '[default]\\nSITE = x\\n  y\\nAlso: %%(SITE)s!\\n\\n[pre-commit]\\n# own\\nOWN=1\\n' > repo/conf/hooks-env");
        box.sh("echo typed | FSVS_PASSWORD=hunter fsvs commit -m m a; mv told ours; svn -q mkdir -m m $URL/n");
        assertThat(box.sh("cat ours")).contains("Also=x y!", "OWN=1").isEqualTo(box.sh("cat told"));
    }

    @Test
    void aPreCommitHookSeesTheCommitAndMayChangeItsProperties() {
        copyWithOneFile();
        copy("d", "c");
        hook("pre-commit", """
                cd $1/..
                svnlook changed -t $2 $1 > seen
                svnlook cat -t $2 $1 trunk/c/f >> seen
                svnlook log -t $2 $1 >> seen
                echo -n signed > note; svnadmin setrevprop -t $2 $1 svn:log note""");
        fsvs.commit("a");
        assertThat(box.sh("cat seen")).isEqualTo(box.sh("svnlook changed repo") + "22\ntest\n");
        assertThat(box.sh("svnlook log repo; svnlook proplist --revprop repo | sort | xargs"))
                .isEqualTo("signed\nfsvs:commit-id svn:author svn:date svn:log\n");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "ln -s gone repo/hooks/pre-commit",
                "ln -s gone repo/hooks/start-commit",
                "echo '#!/bin/sh' > repo/hooks/pre-commit",
                "echo nonsense > repo/conf/hooks-env",
                "svn -q lock --username other $URL/d/f"
            })
    void whatStopsSvnStopsUs(String obstacle) {
        copyWithOneFile();
        box.sh(obstacle + "; ! svnmucc -m m put a/d/f $URL/d/f");
        assertThatThrownBy(() -> fsvs.commit("a")).isInstanceOf(Failure.class);
        assertThat(box.sh("svnlook youngest repo; ls repo/db/transactions")).isEqualTo("2\n");
    }

    @Test
    void aLockedFileKeepsItsDirectoryButBlocksNothingElse() {
        copyWithOneFile();
        box.sh("svn -q lock $URL/d/f; touch a/n; fsvs commit -m m a/n; rm -r a/d");
        assertThatThrownBy(() -> fsvs.commit("a")).hasMessageContaining("'/trunk/d/f' is locked by root");
    }

    @Test
    void nothingGetsInThatLoadWouldRefuse() {
        copyWithOneFile();
        Map<String, String> refused =
                new TreeMap<>(Map.of("svn:ignore", "a\r\n", "svn:other", "caf\udce9", "svn:date", "soon"));
        List<String> mergeInfo =
                List.of("nonsense", "/a:", "/a:0", "/a:5-3", "/a:3-3", "/a:1-4,2*", "/a:1\n\n/b:1", ":1");
        BiConsumer<String, String> commit = (name, value) -> {
            fsvs.with("a", copy -> {
                UserProperties.set(copy, List.of(TreePath.of("d")), name, Bytes.of(value), null);
                return copy;
            });
            try {
                fsvs.commit("a");
            } finally {
                fsvs.with("a", copy -> Revert.run(copy, Scope.EVERYTHING));
            }
        };
        refused.forEach((name, value) ->
                assertThatThrownBy(() -> commit.accept(name, value)).hasMessageContaining(name));
        mergeInfo.forEach(value -> assertThatThrownBy(() -> commit.accept("svn:mergeinfo", value))
                .as(value)
                .hasMessageContaining("svn:mergeinfo"));
        commit.accept("svn:mergeinfo", "/trunk/x:1*\n/y:1-2");
        commit.accept("mine", "a\r\n\udce9");
        assertThatThrownBy(() ->
                        fsvs.with("a", copy -> Commit.run(copy, new Commit.Request(Scope.EVERYTHING, "a\r\n"))))
                .hasMessageContaining("commit message");
        box.run("mkdir n; fsvs setup n file://$BOX/repo/a%0Ab").exits(2);
        box.sh("svnadmin create loaded; svnadmin dump -q repo | svnadmin load -q loaded");
    }

    @ParameterizedTest
    @ValueSource(strings = {"echo line $i >> big", "echo line $i >> large", "chmod $((600 + i % 2)) conf1*"})
    void historyGrowsAsWithFsvs(String change) {
        fsvs.checkout("a", box.repository());
        box.sh("""
                ln -s /bin/true repo/hooks/pre-commit
                cd a
                touch $(seq -f conf%g 290)
                seq 7000 > big
                seq 60000 > large
                cp -a . ../c
                cd ../c
                svnadmin create ../theirs
                svn -q mkdir -m m file://$BOX/theirs/trunk
                cfsvs urls file://$BOX/theirs/trunk""");
        for (int round = 0; round <= 18; round++) {
            box.sh("i=" + round + "; (cd a; " + change + "); cd c; " + change + "; cfsvs ci -q -C -C -m test");
            fsvs.commit("a");
        }
        ToLongFunction<String> grown = name -> Long.parseLong(
                box.sh("cat " + name + "/db/rev*/0/{3..20} | wc -c").strip());
        assertThat(grown.applyAsLong("repo")).isLessThanOrEqualTo(grown.applyAsLong("theirs") * 12 / 10);
    }
}
