package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Library;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The invariants under full disks, cut connections, signals, races and damaged files. */
class FaultIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    private final Library fsvs = new Library(box);

    @BeforeEach
    void twoCopies() {
        String url = box.repository();
        fsvs.checkout("a", url);
        box.sh("mkdir a/d; echo old > a/d/f; echo old > a/g");
        fsvs.commit("a");
        fsvs.checkout("b", url);
    }

    /** Runs a command and has strace kill it as it makes a system call on a path. */
    private static String killedAt(String call, String path, String command) {
        return "if strace -f -qq -o /dev/null " + (path.isEmpty() ? "" : "-P " + path) + " -e trace=" + call
                + " -e inject=" + call + ":signal=KILL " + command + "; then exit 9; fi\n";
    }

    private void nothingIsLeftBehind() {
        assertThat(box.sh("""
                svnadmin verify -q repo
                find repo/db/transactions repo/db/txn-protorevs -mindepth 1
                find . -name '.fsvs-tmp-*' -o -name journal -o -name install""")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {10, 300_000})
    void aRevisionIsOnDiskBeforeItIsCurrentAndThatBeforeTheSpoolKnows(int size) {
        box.sh("head -c " + size + """
                \s/dev/urandom > a/g
                strace -f -y -qq -o trace -e trace=fsync,rename,renameat,renameat2 fsvs commit -m m a""");
        assertThat(box.sh("cat trace"))
                .containsPattern(
                        "(?s)fsync\\(\\d+<[^>]*/db/revs/0/3>.*fsync\\(\\d+<[^>]*/db/revs/0>.*fsync\\(\\d+<[^>]*/db/revprops/0/3>.*fsync\\(\\d+<[^>]*/db/revprops/0>"
                                + ".*fsync\\(\\d+<[^>]*/db/.fsvs-tmp.*\"current\".*fsync\\(\\d+<[^>]*/db>.*fsync\\(\\d+<[^>]*/spool/[^>]*.fsvs-tmp.*\"dir\"");
        assertThat(box.sh("grep -c '\"current\"' trace; grep -c '\"dir\"' trace"))
                .isEqualTo("1\n1\n");
    }

    @Test
    void aFileIsSyncedBeforeItsRenameAndTheTreeBeforeTheSpool() {
        box.sh("echo new > a/d/f; fsvs ci -m m a; strace -f -y -qq -o trace -e trace=fsync,renameat2 fsvs update b");
        assertThat(box.sh("cat trace"))
                .containsPattern(
                        "(?s)\"journal\".*\"install\".*fsync\\(\\d+<[^>]*/b/d/.fsvs-tmp.*\"f\".*fsync\\(\\d+<[^>]*/b/d>.*\"dir\"");
    }

    @Test
    void aCommitThatTheSpoolNeverHeardOfIsRecognisedEvenAfterFurtherEdits() {
        box.sh("""
                echo first > a/g
                echo new > a/n
                rm a/d/f
                printf '#!/bin/sh\\nkill -9 $PPID\\n' > repo/hooks/post-commit
                chmod +x repo/hooks/post-commit""");
        box.run("fsvs commit -m lost a").exits(137);
        box.sh("rm repo/hooks/post-commit; echo second > a/g; echo newer > a/n; fsvs commit -m again a; fsvs update b");
        assertThat(box.sh("svnlook changed repo; fsvs status a")).isEqualTo("UU  trunk/g\nUU  trunk/n\n");
        assertThat(box.differences("a", "b")).isEmpty();
        nothingIsLeftBehind();
    }

    @Test
    void aKilledUpdateIsFinishedWithoutFalseConflictsThoughTheRepositoryMovedOn() {
        box.sh("echo new > a/d/f; echo new > a/g; mkdir -m 751 a/e; echo new > a/e/h; fsvs ci -m one a\n"
                + killedAt("renameat2", "$BOX/b/e", "fsvs update b"));
        assertThat(box.sh("cat b/d/f b/g; ls b/e")).isEqualTo("new\nold\n");
        box.sh("echo newer > a/d/f; fsvs ci -m two a; fsvs update b");
        assertThat(box.differences("a", "b")).isEmpty();
        nothingIsLeftBehind();
    }

    @Test
    void aFullTreeKeepsEveryFileWholeAndTheNextUpdateFinishes() {
        box.sh("head -c 3000000 /dev/urandom > a/g; echo new > a/d/f; fsvs ci -m big a; mkdir small");
        Result result = box.withMounts("""
                mount -t tmpfs -o size=1m none small; fsvs co -qq -r 2 small $URL
                if fsvs update small; then exit 9; fi
                cat small/g; ls -A small | xargs; mount -o remount,size=9m small
                fsvs update -qq small; diff -r a small; fsvs status small""").ok();
        assertThat(result.out()).isEqualTo("old\nd g\n");
        assertThat(result.err()).contains("No space left on device");
    }

    @Test
    void aFullSpoolOrAReadOnlyTreeIsAnErrorThatLosesNothing() {
        Result result = box.withMounts("""
                mv spool was
                mkdir spool
                mount -t tmpfs -o size=200k none spool
                cp -a was/. spool
                cat /dev/zero > spool/filler 2>/dev/null || true
                echo new > a/g; if fsvs commit -m full a; then exit 9; fi
                rm spool/filler; fsvs commit -qq -m room a
                mount --bind -o ro b b; if fsvs update -qq b; then exit 9; fi
                cat b/g
                umount b
                fsvs update -qq b
                cat b/g
                fsvs status a
                fsvs status b
                svnlook youngest repo""").ok();
        assertThat(result.out()).isEqualTo("old\nnew\n3\n");
        assertThat(result.err()).contains("No space left on device", "Read-only file system");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aFullRepositoryNeverGetsACutOffRevision(boolean withHook) {
        box.sh((withHook ? "ln -s /bin/true repo/hooks/pre-commit; " : "")
                + "head -c 30000 /dev/urandom > a/g; mv repo was; mkdir repo");
        Result result = box.withMounts("""
                mount -t tmpfs -o size=2m none repo; cp -a was/. repo; cat /dev/zero > repo/filler 2>/dev/null || true
                until fsvs commit -qq -m m a; do
                    svnadmin verify -q repo
                    [ $(svnlook youngest repo) = 2 ]
                    [ -z "$(ls repo/db/transactions)" ]
                    truncate -s -12k repo/filler
                done
                svnadmin verify -q repo; svn cat $URL/g | cmp - a/g; svnlook youngest repo""").ok();
        assertThat(result.out()).isEqualTo("3\n");
        assertThat(result.err()).contains("No space left on device").doesNotContain("Internal error");
    }

    @Test
    void aRejectingHookLeavesNoTransaction() {
        box.sh("""
                echo new > a/g
                printf '#!/bin/sh\\necho not on Fridays >&2; exit 1\\n' > repo/hooks/pre-commit
                chmod +x repo/hooks/pre-commit""");
        box.run("fsvs commit -m m a").failsWith("not on Fridays");
        assertThat(box.run("fsvs status a").rows()).containsExactly(".mC. 4 a/g");
        nothingIsLeftBehind();
    }

    @Test
    void aConnectionThatIsCutLeavesEverythingAsItWas() {
        box.sh("""
                mkdir conf/svn; printf '[tunnels]\\ncut = %s\\n' $BOX/tunnel > conf/svn/config
                cat > tunnel <<'END'
                #!/bin/bash
                # Passes $UP bytes to svnserve and $DOWN back; whichever limit is reached ends it all.
                exec 3<&0
                { { stdbuf -o0 head -c $UP <&3; kill $$; } | svnserve -t | { stdbuf -o0 head -c $DOWN > pipe; kill $$; }; } >/dev/null 2>&1 &
                exec cat pipe
                END
                chmod +x tunnel; mkfifo pipe
                for copy in a b; do (cd $copy; echo svn+cut://host$BOX/repo/trunk | fsvs urls load); done
                head -c 2000000 /dev/urandom > a/g""");
        box.run("UP=500000 DOWN=1G fsvs commit -m cut a").failsWith("svn+cut://host");
        box.sh("UP=1G DOWN=1G fsvs commit -m whole a");
        box.run("UP=1G DOWN=500000 fsvs update b").failsWith("svn+cut://host");
        assertThat(box.sh("cat b/g; ls -A b; svnlook youngest repo")).isEqualTo("old\nd\ng\n3\n");
        box.sh("UP=1G DOWN=1G fsvs update b");
        assertThat(box.differences("a", "b")).isEmpty();
    }

    /** Has the commit of a/d/f, or with "update" its update, run a script at that moment. */
    private void during(String direction, String script) {
        box.sh("cat > meanwhile <<'END'\n" + script + "\nEND\ncd a; fsvs ps fsvs:" + direction
                + "-pipe 'sh $BOX/meanwhile >&2; cat' d/f; echo 'sh $BOX/meanwhile >&2; cat' > ../conf/Pipes");
    }

    @Test
    void ctrlCAbortsTheTransactionAndAWriterHoldsALockThatReadersIgnore() {
        during("commit", "touch $BOX/waiting; until [ -e $BOX/go ]; do sleep 0.05; done");
        box.start("echo new > a/g; exec env --default-signal=INT fsvs commit -m slow a");
        box.await("[ -e waiting ]");
        Result second = box.run("fsvs update -o lock_timeout=0 a").failsWith("locked by \"fsvs commit\", process");
        assertThat(box.run("fsvs status a/g").ok().rows()).containsExactly(".mC. 4 a/g");
        String pid = second.err().replaceAll("(?s).*process (\\d+).*", "$1");
        box.sh("kill -INT " + pid + "; sleep 0.5; touch go");
        box.await("! kill -0 " + pid);
        assertThat(box.sh("svnlook youngest repo; cat background.log"))
                .isEqualTo("2\nInterrupted. Run the command again to finish it.\n");
        nothingIsLeftBehind();
        box.sh("fsvs commit -o lock_timeout=0 -m now a");
    }

    @Test
    void entriesThatChangeDuringACommitAreLeftToTheNextOne() {
        during("commit", "rm -f gone; rm -rf morph; mkdir morph; echo more >> grow; echo more >> d/f");
        box.sh("cd a; for f in gone morph grow; do echo 1 > $f; done; fsvs commit -m racing");
        assertThat(box.sh("svn ls $URL; svn cat $URL/grow $URL/d/f; svnadmin verify -q repo"))
                .matches("d/\ng\ngrow\n1\nmore\nold\n(more\n)?");
        assertThat(box.run("cd a; fsvs status").rows()).containsExactly(".mC. 9 d/f", "N... dir morph", ".mC. dir .");
    }

    @Test
    void aFileThatIsEditedDuringAnUpdateIsNotOverwritten() {
        during("update", "echo mine > g; echo mine > n");
        box.sh("cd a; for f in d/f g n; do echo new > $f; done; fsvs commit -m m");
        assertThat(box.run("fsvs update b").exits(1).err()).contains("! g: changed during", "! n: changed during");
        assertThat(box.sh("cd b; cat d/f g n")).isEqualTo("new\nmine\nmine\n");
        assertThat(box.run("fsvs update b").exits(1).err()).isEqualTo("! g: locally modified\n! n: locally created\n");
        nothingIsLeftBehind();
    }

    @Test
    void aBindMountedFileIsWrittenInPlace() {
        box.sh("echo newer > a/g; fsvs ci -m m a; cp -p b/g outside");
        assertThat(box.withMounts("mount --bind outside b/g; fsvs update -qq b; cat outside; fsvs status b; ls -A b")
                        .ok()
                        .out())
                .isEqualTo("newer\nd\ng\n");
    }

    @Test
    void aDamagedSpoolIsNeverTrusted() {
        String dir = fsvs.with("a", copy -> copy.spool().file("dir"));
        for (String damage : List.of("truncate -s -9", "truncate -s 0", "sed -i s/g/h/")) {
            box.sh(damage + " " + dir);
            box.run("fsvs commit -m m a").failsWith("sync-repos");
            assertThat(box.sh("fsvs sync-repos -qq a; fsvs status a")).isEmpty();
        }
        // FSVS's scripts delete it to start afresh. What the repository has already is not sent again.
        assertThat(box.run("rm " + dir + "; fsvs commit -m m a").ok().err()).contains("is missing", "sync-repos");
        assertThat(box.sh("svnlook changed repo | grep -v ' trunk/$' || true; fsvs status a"))
                .isEmpty();
        box.sh("""
                head -c 400000 /dev/urandom > a/g
                fsvs ci -m m a
                touch a/g
                sed -i '1s/^./x/' $(find spool -name md5s)""");
        Result status = box.run("fsvs status a").ok();
        assertThat(status.rows()).containsExactly(".m.. 400000 a/g");
        assertThat(status.err()).contains("md5s", "sync-repos");
    }

    @Test
    void aDirectoryThatIsSwappedForALinkLeadsNowhere() {
        box.sh("echo new > a/d/f; echo new > a/d/n; fsvs ci -m m a; mv b/d outside; ln -s ../outside b/d");
        box.run("fsvs update b").exits(1);
        box.run("fsvs update --take-remote d/f --take-remote d/n b");
        assertThat(box.sh("grep -r . outside")).isEqualTo("outside/f:old\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"../../escape", "..//./escape"})
    void aHostileNameFromTheRepositoryIsRefused(String name) {
        box.sh("""
                svnadmin create --compatible-version 1.8 evil; mkdir in out out/deep; echo x > in/AAAAAAAAAAAA
                printf '[deltification]\\nenable-dir-deltification = false\\n' > evil/db/fsfs.conf
                svn -q import -m m in file://$BOX/evil/t
                python3 - <<'END'
                import hashlib, re
                name = 'evil/db/revs/0/1'
                data = open(name, 'rb').read()
                listing = re.search(rb'K 12\\nA{12}\\n.*?END\\n', data, re.S).group()
                forged = listing.replace(b'A' * 12, b'%s')
                data = data.replace(listing, forged).replace(hashlib.md5(listing).hexdigest().encode(), hashlib.md5(forged).hexdigest().encode())
                open(name, 'wb').write(data)
                END""".formatted(name));
        box.run("cd out/deep; fsvs export file://$BOX/evil/t").failsWith("escape");
        assertThat(box.sh("find . -name escape; ls -A out/deep")).isEmpty();
    }

    @Test
    void killsAndConcurrentCommitsLoseNothing() {
        assertThat(box.sh("$PROJECT/scripts/faults 8 3")).contains("8 kills", "nothing lost");
    }
}
