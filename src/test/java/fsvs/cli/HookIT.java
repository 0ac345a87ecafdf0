package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Automatic commits, secrets and the check-up. scripts/system-test runs the hooks under the real apt, dnf, pacman and systemd. */
class HookIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @Test
    void installsAreCommittedApartFromHandEditsWithTheirPackages() {
        box.sh("""
                mkdir etc db; echo 1 > etc/hosts; fsvs setup etc; echo "notify=cat >> $BOX/mail" > conf/config
                entry() {
                    printf 'Package: %s\\nStatus: install ok installed\\nVersion: %s\\nArchitecture: all\\nMaintainer: m\\nDescription: d\\n\\n' $1 $2
                }
                { entry old 1; entry up 1; } > db/status; { entry new 3; entry up 2; } > after
                cat > installer <<'END'
                #!/bin/bash -e
                fsvs hook pre-install etc; cp after db/status; echo 1 > etc/new.conf; fsvs hook daily etc; fsvs \\
                    hook post-install etc
                END
                chmod +x installer; echo 2 > etc/hosts
                env -u HOME -u LC_ALL SUDO_USER=anna DPKG_ADMINDIR=$BOX/db ./installer $'arg\\e[1m' </dev/null
                touch etc/.swap
                rm etc/.swap
                fsvs hook daily etc
                fsvs hook pre-install etc
                fsvs hook post-install etc
                echo 3 > etc/hosts
                fsvs hook daily etc
                """);
        assertThat(box.sh("fsvs log -v -r 2 etc"))
                .contains("| anna |", "  hosts\n", "Changes found before: /bin/bash -e ./installer")
                .doesNotContain("new.conf");
        assertThat(box.sh("fsvs log -v -r 3 etc"))
                .contains(
                        "  new.conf\n",
                        "./installer arg\\x1b[1m\n",
                        "added new 3\n",
                        "removed old 1\n",
                        "upgraded up 1 -> 2\n");
        assertThat(box.sh("fsvs log -r HEAD etc")).contains("r4 | root", "Daily commit");
        assertThat(box.sh("""
                export DPKG_ADMINDIR=$BOX/db
                fsvs hook pre-install etc
                : > db/status
                fsvs hook post-install -qq etc
                fsvs log -o limit=1 etc
                fsvs status etc"""))
                .as("a change of packages alone")
                .contains("r5 |", "removed new 3")
                .endsWith("-\n");
        assertThat(box.sh("cat mail"))
                .contains("as revision 2.", "added new 3", "N...  " + box.path("etc/new.conf"), "as revision 4.");
    }

    @Test
    void aPackageHookNeverFailsOrHangs() throws IOException {
        box.repository();
        box.sh("mkdir etc; fsvs setup etc $URL; echo 1 > etc/f; mv repo away");
        assertThat(box.run("fsvs hook pre-install etc").ok().err()).contains("WARNING", "no repository");
        assertThat(box.run("fsvs hook post-install nowhere").ok().err()).contains("WARNING");
        assertThat(box.run("mv away repo; flock spool/*/*/*/lock fsvs hook post-install -o lock_timeout=0 etc")
                        .ok()
                        .err())
                .contains("locked");
        assertThat(box.run("FSVS_PATH=garbage fsvs hook pre-install etc").ok().err())
                .contains("garbage");
        try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            assertThat(box.run("cd etc; echo svn://127.0.0.1:" + silent.getLocalPort()
                                    + "/trunk | fsvs urls load; fsvs hook pre-install -o hook_timeout=1 .")
                            .ok()
                            .err())
                    .contains("hook_timeout");
        }
    }

    @Test
    void conflictsMissingMountsAndMassDeletionsAreSkippedAndTheRestIsCommitted() {
        box.repository();
        Result result = box.run("""
                mkdir -p a/mnt a/d; echo 1 > a/f; echo 1 > a/g; for i in 1 2 3 4 5 6 7 8 9; do echo $i > a/d/$i; done
                unshare -m sh -ec 'mount -t tmpfs none a/mnt; echo 1 > a/mnt/x; echo 1 > a/mnt/y; fsvs setup -q a $URL'
                echo theirs > theirs
                svnmucc -m other put theirs $URL/f
                echo mine > a/f
                echo 2 > a/g
                rm a/d/*
                fsvs hook daily a
                """).exits(1);
        assertThat(result.err())
                .contains(
                        "a/mnt: looks like a file system that is no longer mounted",
                        "a/d/1: is gone with most of the tree",
                        "a/f: locally modified");
        assertThat(box.sh("svn cat $URL/g $URL/f $URL/mnt/x $URL/d/9")).isEqualTo("2\ntheirs\n1\n9\n");
    }

    @Test
    void setupSwitchesOnTheHooksOfTheSystemAndDoctorMissesThem() {
        box.environment().keySet().removeIf(name -> name.startsWith("FSVS_"));
        box.environment().put("FSVS_SOFTROOT", box.path("system").toString());
        box.sh("""
                mkdir -p system/etc/{apt,dnf,systemd/system,cron.daily} system/usr/lib/python3.9/site-packages/dnf
                touch system/usr/lib/python3.9/site-packages/dnf/plugin.py system/etc/{pacman.conf,adjtime,hosts.dpkg-old}
                fsvs setup system/etc
                fsvs doctor system/etc""");
        assertThat(box.sh("svnlook tree --full-paths system/var/lib/fsvs/*"))
                .contains(
                        "apt/apt.conf.d/05fsvs",
                        "pacman.d/hooks/05-fsvs-pre.hook",
                        "actions.d/fsvs.actions",
                        "timers.target.wants/fsvs-daily.timer",
                        "cron.daily/fsvs")
                .doesNotContain("adjtime", "dpkg-old");
        assertThat(box.sh("cat system/usr/lib/python3.9/site-packages/dnf-plugins/fsvs.py"))
                .contains("[\"/usr/bin/fsvs\", \"hook\", occasion, \"/etc\"]");
        assertThat(box.sh("apt-config -c system/etc/apt/apt.conf.d/05fsvs dump DPkg::Pre-Invoke"))
                .contains("/usr/bin/fsvs hook pre-install /etc");
        assertThat(box.run("""
                rm system/etc/cron.daily/fsvs
                mv system/var/lib/fsvs away
                truncate -s 99 system/var/spool/fsvs/*/*/*/dir
                fsvs doctor system/etc""").exits(1).out())
                .contains(
                        "ok     conf", "FAULT  spool", "sync-repos", "FAULT  repository", "FAULT  hooks", "fsvs setup");
    }

    @Test
    void theDailyHookOfAServersHostWaitsForTheSameMomentEachDay() {
        box.repository();
        box.sh("mkdir local served; fsvs setup local; fsvs setup served svn://127.0.0.1:" + Servers.svnserve(box)
                + "/trunk");
        assertThat(box.sh("echo 1 > local/f; fsvs hook daily --spread 86400 local"))
                .contains("Committed")
                .doesNotContain("Waiting");
        String waiting = box.sh("echo 1 > served/f; fsvs hook daily --spread 1 served")
                .lines()
                .findFirst()
                .orElseThrow();
        assertThat(waiting).startsWith("fsvs: Waiting 0.");
        assertThat(box.sh("svn cat $URL/f; fsvs hook daily --spread 1 served")).isEqualTo("1\n" + waiting + "\n");
        box.run("fsvs hook daily --spread 1h served").failsWith("number of seconds");
    }

    @Test
    void onlyCronMakesTheDailyScriptWait() {
        assertThat(box.withMounts("""
            mount -t tmpfs none /run; mkdir daily
            sed 's,@FSVS@,/bin/echo,g; s,@DIR@,/etc,' $PROJECT/etc-templates/hooks/cron.daily > daily/fsvs
            chmod +x daily/fsvs
            daily/fsvs; run-parts daily </dev/null; script -qc 'run-parts daily' /dev/null </dev/null
            """).ok().out().lines().map(String::strip))
                .containsExactly(
                        "hook daily -q -q --spread 0 /etc",
                        "hook daily -q -q --spread 1800 /etc",
                        "hook daily -q -q --spread 0 /etc");
    }

    private static final String SECRETS = """
                mkdir -p a/vault b
                cd a
                echo public > open
                echo s3cret > shadow
                echo s3cret > vault/key
                chmod 600 shadow
                chmod 700 vault;\s""";

    @Test
    void secretsStayOutOfASharedRepositoryAndAreListedOnce() {
        box.repository();
        assertThat(box.run(SECRETS + "fsvs setup . $URL").ok().err()).contains("a/shadow\n", "a/vault\n");
        assertThat(box.run("""
                cd a
                (umask 077; echo s3cret > later)
                fsvs hook daily .
                fsvs commit -m named later vault/key""").ok().err()).containsOnlyOnce("a/later\n").doesNotContain("shadow");
        assertThat(box.run("cd a; chmod 600 open; fsvs commit -m private").ok().err())
                .contains("a/open\" has become private");
        assertThat(box.sh("""
                svn ls -R $URL
                cd a
                fsvs add -q later
                fsvs ci -qqm added
                svn ls $URL | xargs
                fsvs setup -q --secrets plain .
                fsvs ci -qqm all
                svn cat $URL/vault/key""")).isEqualTo("open\nlater open\ns3cret\n");
    }

    @Test
    void neitherACopyNorAPropertyPublishesASecret() {
        box.repository();
        box.sh("""
                mkdir a
                cd a
                echo open > p
                fsvs setup . $URL
                mkdir -m 700 vault
                cp p vault/q
                fsvs cp p vault/q
                echo s3cret | tee -a vault/q > s
                chmod 600 s""");
        box.run("cd a; fsvs prop-set note x s").failsWith("left out as a secret");
        assertThat(box.sh("cd a; fsvs commit -m copy 2>&1 || true")).contains("vault/q", "fsvs uncopy");
        assertThat(box.sh("cd a; fsvs uncopy vault/q; fsvs commit -qqm again; svnadmin dump -q ../repo"))
                .contains("open")
                .doesNotContain("s3cret");
    }

    @Test
    void sideFilesStayOnTheirHost() {
        box.repository();
        box.sh("""
                mkdir a b; echo 1 > a/f; fsvs setup a $URL; fsvs checkout b $URL; echo 22 > a/f; fsvs commit -m theirs a
                cd b
                echo 333 > f
                echo new > g
                fsvs update -o conflict=both
                test -e f.mine
                fsvs hook daily . || true
                """);
        assertThat(box.sh("svn ls $URL; cd b; fsvs resolve -q f; ls")).isEqualTo("f\ng\nf\ng\n");
    }

    @Test
    void aCommandMayRemoveTheDirectoryThatItRunsIn() {
        box.repository();
        box.sh("mkdir a; echo 1 > a/f; fsvs setup a $URL; cd a; mkdir e; echo x > e/x; fsvs commit -m second");
        assertThat(box.sh("cd a/e; fsvs restore -r1 --delete ..")).contains("e/x");
        box.run("mkdir gone; cd gone; rmdir ../gone; fsvs status").failsWith("The current directory no longer exists");
    }

    @Test
    void encryptedSecretsComeBackOnABareMachine() {
        box.repository();
        box.run("mkdir wrong; fsvs setup --secrets encrypt=age1nonsense wrong $URL")
                .failsWith("age");
        box.sh("age-keygen -o key; " + SECRETS + """
                fsvs setup --secrets encrypt=$(age-keygen -y ../key) . $URL
                echo more s3cret >> shadow
                fsvs commit -m more""");
        assertThat(box.sh("svnadmin dump -q repo; fsvs status a"))
                .contains("public", "age-encryption.org")
                .doesNotContain("s3cret");
        box.environment().put("FSVS_CONF", box.path("bare").toString());
        box.run("fsvs checkout b $URL").failsWith("age_identity");
        box.sh("fsvs checkout -o age_identity=key b $URL; fsvs verify b");
        assertThat(box.differences("a", "b")).isEmpty();
    }
}
