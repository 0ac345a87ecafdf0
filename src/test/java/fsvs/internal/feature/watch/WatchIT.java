package fsvs.internal.feature.watch;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.ManualPage;
import fsvs.testing.ResidentClient;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The watcher as a process, beside real writers. Debian's users daemon and bin stand for two people. */
class WatchIT {
    static final String WITHOUT_FANOTIFY = "setpriv --bounding-set -sys_admin";

    private static final String PRELUDE = """
            # Runs a script in a user's login, and stays until the watcher has seen it: a process that ends at once may be unknown.
            as() { bash -ec 'echo $0 > /proc/self/loginuid; eval "$1"; fsvs status -v $TREE >/dev/null' "$@"; }
            until_() {
                for i in $(seq 600); do
                    if eval "$1" >/dev/null 2>&1; then
                        return
                    fi
                    sleep 0.1
                done
                cat $BOX/*.log >&2
                echo "never: $1" >&2
                return 1
            }
            watcher() {
                : > $BOX/watch.log
                $PREFIX $EXECUTABLE watch -o watch_quiet=${QUIET-0} "$@" $TREE >> $BOX/watch.log 2>&1 & echo $! > \\
                    $BOX/pid
                until_ 'grep Watching $BOX/watch.log'
            }
            stop() { kill ${1-} $(cat $BOX/pid); until_ '! kill -0 $(cat $BOX/pid)'; }
            committed() { until_ "grep 'revision $1[.]' $BOX/watch.log"; }
            hinted() { until_ '$EXECUTABLE status -d $TREE 2>&1 | grep "watcher suspects"'; }
            """;

    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    /** A package that this machine installs meanwhile would make the watcher stand back, so nothing is timed. */
    @BeforeEach
    void makeTree() {
        box.environment().put("TREE", box.path("t").toString());
        box.sh("mkdir -p t/ssh t/d/e; seq 3 > t/hosts; echo x > t/ssh/config; echo y > t/d/e/f");
    }

    @AfterEach
    void endWatcher() {
        box.run("kill -KILL $(cat pid)");
    }

    private String sh(String script) {
        return box.sh(PRELUDE + script);
    }

    private String log(int revision) {
        return sh("fsvs log -v -r " + revision + " $TREE");
    }

    @Test
    void theCommandsOnThePageShowAnEditThroughSudoUnderThePersonsName() throws IOException {
        box.environment().keySet().removeAll(List.of("FSVS_CONF", "FSVS_WAA", "FSVS_REPOS"));
        box.environment()
                .putAll(Map.of(
                        "FSVS_SOFTROOT",
                        box.path("root").toString(),
                        "TREE",
                        box.path("root/etc").toString()));
        List<String> sections = ManualPage.commands("watch.md").values().stream()
                .map(script -> script.replace("sudo fsvs", "fsvs").replace(" /etc", " $TREE"))
                .toList();
        sh("mkdir -p root/etc/{ssh,systemd/system}; echo 'Port 22' > root/etc/ssh/sshd_config\n" + sections.getFirst());
        assertThat(sh("""
                cat root/etc/systemd/system/fsvs-watch.service
                readlink root/etc/systemd/system/multi-user.target.wants/*"""))
                .contains("\nExecStart=/usr/bin/fsvs watch /etc\n", "\n/etc/systemd/system/fsvs-watch.service\n");
        assertThat(box.run("fsvs doctor $TREE").exits(1).out())
                .contains("FAULT  watcher: is enabled, but does not answer");

        sh("""
                QUIET=1 watcher
                echo 'daemon ALL=(ALL) NOPASSWD: ALL' > sudoers; chmod 440 sudoers
                unshare -m bash -ec 'mount --bind sudoers /etc/sudoers; mount -t tmpfs none /run; echo 1 > /proc/self/loginuid
                    setpriv --reuid 1 --regid 1 --clear-groups sudo -n bash -c "echo Port 2222 >> $TREE/ssh/sshd_config # hunter2
                        until grep -q revision $BOX/watch.log; do sleep 0.1; done"' 2>/dev/null
                committed 2""");
        assertThat(sh(String.join("", sections.subList(1, sections.size()))))
                .contains(
                        "r2 | daemon | ",
                        "daemon  Change ssh/sshd_config with bash\n",
                        "  Changed by daemon with /usr/bin/bash",
                        "    ./ssh/sshd_config\n")
                .containsPattern("2 +daemon .* \\(by daemon with /usr/bin/bash.*\\) Port 2222")
                .doesNotContain("hunter2");
        assertThat(box.run("fsvs doctor $TREE").out()).contains("ok     watcher: is running");
        box.run("fsvs setup --watch t").failsWith("run \"fsvs watch");
    }

    @Test
    void eachPersonGetsARevisionAndASaveIsOne() {
        sh("""
                fsvs setup -q t; QUIET=60 watcher
                # The writers stay, since one that ends at once may be unknown.
                as 1 'python3 -c "import os; os.rename(\\"t/hosts\\", \\"t/hosts~\\"); open(\\"t/hosts\\", \\"w\\").write(\\"4\\")
                os.remove(\\"t/hosts~\\"); os.mkdir(\\"t/new\\"); os.system(\\"fsvs status -v t > /dev/null\\")"; echo 1 > t/ssh/config'
                as 2 'echo 2 > t/new/file; echo 2 >> t/ssh/config'""");
        assertThat(box.run("fsvs status -v t").rows())
                .anyMatch(row -> row.matches("N..... 2 t/new/file \\(by bin with /usr/bin/bash.*\\)"))
                .anyMatch(row -> row.matches(
                        ".* t/ssh/config \\(by daemon with /usr/bin/bash.*, then bin with /usr/bin/bash.*\\)"));
        assertThat(sh("fsvs status -v --json t | grep new/file")).contains("\"changed_by\":\"bin with ");

        // The record outlives the watcher, but does not speak for what is done without one.
        sh("stop; echo z >> t/d/e/f; watcher; committed 4; [ -z \"$(fsvs status t)\" ]");
        assertThat(log(2)).contains("r2 | daemon |", "Changed paths:\n  hosts\n  new\n");
        assertThat(log(3))
                .contains("r3 | bin |", "  new/file\n", "  ssh/config\n", "Changed by daemon with /usr/bin/bash")
                .doesNotContain("hosts");
        assertThat(log(4)).contains("r4 | unknown |", "  Changed by unknown:\n    ./d/e/f\n");
    }

    @Test
    void aRenameKeepsWhoHadEditedAndALaterUnknownIsNotGuessed() {
        sh("""
                fsvs setup -q t; QUIET=60 watcher
                as 1 'echo 1 >> t/d/e/f; echo 1 >> t/hosts; echo 1 >> t/ssh/config'
                as 2 'python3 -c "import os; os.rename(\\"t/d\\", \\"t/d2\\"); os.rename(\\"t/hosts\\", \\"t/hosts2\\")
                os.system(\\"fsvs status -v t > /dev/null\\")"'""");
        assertThat(box.run("fsvs status -v t").rows())
                .filteredOn(row -> row.matches(".* t/(d2/e/f|hosts2) .*"))
                .hasSize(2)
                .allMatch(row -> row.matches(".*\\(by daemon with /usr/bin/bash.*, then bin with /usr/bin/python.*"));
        sh("stop; echo 2 >> t/ssh/config; watcher; committed 3");
        assertThat(log(2)).contains("r2 | unknown |", ", then unknown:\n    ./ssh/config\n");
        assertThat(sh("fsvs blame t/ssh/config")).endsWith("     2    unknown 2\n");
    }

    @Test
    void whatAGuardHoldsBackMakesNoRevision() {
        sh("""
                mkdir t/many; touch t/many/{1..200}; fsvs setup -q t; watcher
                as 1 'python3 -c "import os, shutil; shutil.rmtree(\\"t/many\\"); os.system(\\"fsvs status -v t > /dev/null\\")"'
                until_ 'grep many watch.log'; as 2 'echo 4 >> t/hosts'; until_ 'fsvs log t | grep ./hosts'""");
        assertThat(log(2)).contains("r2 | bin |").doesNotContain("many");
    }

    @Test
    void withoutCommitsTheDailyHookTellsWhatWasSeen() {
        sh("fsvs setup -q t; watcher --no-commit; as 1 'echo 4 >> t/hosts'; sleep 1; fsvs hook daily t");
        assertThat(log(2)).contains("  Daily commit\n\n  Changed by daemon with /usr/bin/bash");
        assertThat(sh("fsvs blame t/hosts")).endsWith("     2     daemon 4\n");
        box.run("$EXECUTABLE watch t").failsWith("is watched already, by \"fsvs watch\", process ");
    }

    @Test
    void ourOwnWritesAndIgnoredPathsAreLeftAlone() {
        sh("""
                fsvs setup -q t; echo 4 >> t/hosts; fsvs commit -qq -m 4 t; watcher
                fsvs restore -q -r 1 t/hosts; echo junk > t/junk~
                as 1 'echo 1 >> t/ssh/config'; committed 3""");
        assertThat(log(3)).contains("ssh/config").doesNotContain("hosts", "junk");
        assertThat(sh("fsvs status t")).contains("t/hosts");
        sh("as 2 'echo 5 >> t/hosts'; committed 4");
        assertThat(log(4)).contains("r4 | bin |", "Changed by fsvs, then bin with ", "hosts");
    }

    @Test
    void itStandsBackDuringAnInstall() {
        sh("""
                fsvs setup -q t; watcher
                python3 -c 'import subprocess, sys
                for script in sys.argv[1:]: subprocess.run(script, shell=True, check=True)' \\
                    "$EXECUTABLE hook pre-install t" 'echo new > t/package.conf' \\
                    'echo 2 > /proc/self/loginuid; echo mine >> t/ssh/config; sleep 4' "$EXECUTABLE hook post-install t"
                as 1 'echo 4 >> t/hosts'; committed 3""");
        assertThat(log(2))
                .contains("Changes made by: python3", "  package.conf\n")
                .containsPattern("Changed by bin with .*:\n    ./ssh/config\n")
                .doesNotContain("./package.conf");
    }

    @Test
    void withTheServerAwayItKeepsTheRecordAndSecretsStayHome() {
        int port = Servers.freePort();
        String server = "exec svnserve -d --foreground --listen-host 127.0.0.1 --listen-port " + port + " -r repo";
        box.sh("svnadmin create repo; printf '[general]\\nanon-access = write\\n' > repo/conf/svnserve.conf");
        Process first = box.start(server);
        sh("""
                until_ 'svn info svn://127.0.0.1:%1$d'
                fsvs setup -q t svn://127.0.0.1:%1$d/t
                watcher -o notify='cat >> $BOX/mail'""".formatted(port));
        first.destroyForcibly().onExit().join();
        sh("as 1 'echo 4 >> t/hosts; (umask 077; echo hunter2 > t/key)'; until_ 'grep \"again in 2 s\" watch.log'");
        Process second = box.start(server);
        sh("committed 2; until_ 'grep \"as revision 2\" mail'");
        assertThat(sh("grep -c 'commit of .* failed' mail; svn ls file://$BOX/repo/t"))
                .isEqualTo("1\nd/\nhosts\nssh/\n");
        assertThat(sh("""
                cat mail
                svn log -r 2 file://$BOX/repo
                fsvs blame t/hosts
                fsvs log --oneline --author daemon t"""))
                .contains(
                        "Left out as a secret: ",
                        "\nRun by daemon\n",
                        "     2     daemon 4\n",
                        "Change hosts with bash");

        // A commit that hangs ends with the watcher, and frees the lock.
        sh("kill -STOP " + second.pid() + """
                ; echo 5 >> t/hosts; until_ 'grep -a hook $(find spool -name lock)'
                stop; until_ 'fsvs prop-set -o lock_timeout=0 note 1 t/hosts'""");
        second.destroyForcibly();
    }

    @Test
    void aMountThatGoesIsNoDeletionAndMountsStayFreeToGo() {
        box.withMounts(PRELUDE + """
                ln -sf $EXECUTABLE .bin/fsvs
                truncate -s 120M disk; mkfs.btrfs -q disk >/dev/null 2>&1; mkdir btrfs; mount -o loop disk btrfs
                btrfs -q subvolume create btrfs/sub
                mount --bind btrfs/sub t/d
                echo 1 > t/d/one
                echo 1 > outer
                mount --bind outer t/hosts
                fsvs setup -q t; watcher; hinted
                as 1 'echo 2 >> outer'; committed 2; echo 2 >> btrfs/sub/one; committed 3
                umount t/d; until_ 'grep "no longer mounted" watch.log'; hinted
                [ "$(fsvs status t)" = "$(fsvs status -C t)" ]
                stop; TREE=$BOX/btrfs/sub; fsvs setup -q $TREE; watcher; as 2 'echo 3 >> $TREE/one'; committed 2
                fsvs log -r 2 $TREE | grep '^r2 | bin |'; stop""").ok();
        assertThat(log(2)).contains("r2 | daemon |", "  hosts\n");
        assertThat(log(3)).contains("  d/one\n");
        assertThat(sh("fsvs ls -r HEAD t/d")).isEqualTo("one\n");
    }

    @Test
    void itOutlivesItsTreeAndSpoolBeingPutBack() {
        sh("""
                fsvs setup -q t; cp -a spool spool.old; cp -a t t.old; watcher; hinted
                rm -r spool; mv spool.old spool; mv t t.gone; mv t.old t
                echo 4 >> t/hosts; committed 2; hinted
                as 1 'echo 5 >> t/hosts'; committed 3""");
        assertThat(log(3)).contains("r3 | daemon |");
    }

    @Test
    void onlyStatusAndCommitByTheOwnerTakeItsWord() {
        assertThat(sh("""
                fsvs setup -q t; watcher --no-commit; hinted
                for words in 'commit -m x' 'status -C' verify 'hook daily'; do $EXECUTABLE $words -d t 2>&1 | \\
                    grep -c 'watch: ' || true
                done
                chmod -R a+rwX spool conf; hinted
                # The watcher replaces a socket whose mode has changed, so the stranger connects at once.
                python3 -c 'import socket, sys, os
                os.chdir(os.path.dirname(sys.argv[1])); s = socket.socket(socket.AF_UNIX)
                os.chmod("watcher", 0o666); os.setgid(1); os.setuid(1); s.connect("watcher")
                try: s.send(bytes([2, 4])); s.shutdown(1); print(len(s.recv(99)))
                except ConnectionError: print(0)' $(find spool -type s)
                echo 4 >> t/hosts
                kill -STOP $(cat pid)
                fsvs status t""")).matches("1\n0\n0\n0\n0\n.mC. +8  t/hosts\n");
    }

    @Test
    void atTheLimitsOfInotifyItSaysWhatToRaise() {
        String limited = "unshare -Ur bash -ec 'echo %d > /proc/sys/user/max_inotify_watches; exec \"$@\"' -";
        sh("fsvs setup -q t");
        box.run(limited.formatted(2) + " $EXECUTABLE watch t")
                .failsWith("fs.inotify.max_user_watches allows no watch for each directory");
        box.start(limited.formatted(5) + " $EXECUTABLE watch -o watch_quiet=0 t > watch.log 2>&1");
        sh("until_ 'grep Watching watch.log'; echo 4 >> t/hosts; committed 2");
        assertThat(sh("cat watch.log")).contains("does not say who made a change", "status and commit go on scanning");
        assertThat(log(2)).contains("r2 | unknown |");
    }

    @Test
    void aFileThatChangesAllTheTimeHoldsNothingUp() {
        sh("fsvs setup -q t; QUIET=1 watcher");
        box.start("while :; do date +%N > t/ssh/config; sleep 0.05; done");
        sh("""
                until_ 'grep "ssh/config. changes all the time" watch.log'
                as 1 'echo 4 >> t/hosts'
                until_ 'fsvs log --author daemon t | grep hosts'""");
        assertThat(sh("fsvs log -v --author daemon t")).doesNotContain("ssh/config");
    }
}
