package fsvs.internal.feature.mirror;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.posix.Program;
import fsvs.testing.ManualPage;
import fsvs.testing.RandomHistory;
import fsvs.testing.ResidentClient;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MirrorIT {
    private static final String ENCRYPT = " --encrypt $(age-keygen -y key) ";
    private static final String PLAIN = " --secrets plain ";
    private static final String SERVED = "svnadmin create repo; ln -s /bin/true repo/hooks/pre-revprop-change; ";

    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    @BeforeEach
    void aPrivateRepository() {
        box.sh("""
                age-keygen -o key 2>&1; mkdir -p t/d; echo one > t/a; echo hunter2 > t/d/secret; chmod 600 t/d/secret
                fsvs setup t""");
        box.environment().put("REPO", box.sh("echo -n $BOX/repos/*"));
    }

    private void commit(String text) {
        box.sh("echo " + text + " >> t/a; fsvs commit -m " + text + " t");
    }

    private String files(String folder) {
        return box.sh("cd " + folder + "; find . -type f -exec md5sum {} + | sort");
    }

    @ParameterizedTest
    @ValueSource(strings = {"system/etc", "system"})
    void aMachineComesBackFromItsEncryptedMirrorWithOneCommand(String root) {
        box.environment().put("ROOT", box.path(root).toString());
        box.environment().keySet().removeAll(List.of("FSVS_CONF", "FSVS_WAA", "FSVS_REPOS"));
        box.environment().put("FSVS_SOFTROOT", box.path("system").toString());
        box.sh("""
                mkdir -p system/etc/{empty,ssh}; cd system/etc
                echo 'root:x:0:0::/:/bin/sh' > passwd; echo hunter2 > shadow; chown 0:42 shadow; chmod 640 shadow
                echo x > $'caf\\xe9\\n'; ln passwd twin; ln -s nowhere link; mknod null c 1 3; truncate -s 1M sparse
                head -c 300000 /dev/urandom > big; setfattr -n user.a -v b big; setfacl -m u:1234:r big
                mkdir -p ../usr ../var/{lib,spool}; cd $BOX; fsvs setup $ROOT
                fsvs mirror add usb usb --encrypt $(age-keygen -y key) $ROOT
                echo more >> system/etc/big; mv system/etc/ssh system/etc/ssh2; fsvs hook daily $ROOT
                cp -a $ROOT expected; rm -r system; mkdir system
                $EXECUTABLE recover -o age_identity=key usb $ROOT""");
        assertThat(
                        box.sh(
                                "rsync -naHAXci --numeric-ids --delete --modify-window=-1 --exclude '/var/*/fsvs' expected/ $ROOT/"))
                .isEmpty();
        assertThat(box.run("grep -r hunter2 usb").status()).isOne();
        assertThat(box.sh("fsvs status $ROOT")).isEmpty();
        assertThat(box.sh("""
                echo again > system/etc/new
                fsvs hook daily $ROOT
                fsvs mirror verify -o age_identity=key usb $ROOT""")).contains("as revision 3", "revisions 1 to 3");
    }

    @Test
    void theCommandsOfTheManualWorkInOrder() throws IOException {
        box.sh(SERVED + "mkdir -p media/{usb,safe} srv mnt");
        String server = "svn://127.0.0.1:" + Servers.svnserve(box);
        box.environment().keySet().removeAll(List.of("FSVS_CONF", "FSVS_WAA", "FSVS_REPOS"));
        box.environment().put("FSVS_SOFTROOT", box.path("system").toString());
        box.sh("mkdir system; cp -a t system/etc; fsvs setup --no-hooks system/etc");
        String out = box.sh(String.join("", ManualPage.commands("mirrors.md").values())
                .replace(" /etc", " $BOX/system/etc")
                .replaceAll("/(media|srv|mnt)", "\\$BOX/$1")
                .replace("svn://server/web1", server));
        assertThat(out).contains("all equal", "Recovered", "Relocated").doesNotContain("damaged");
        assertThat(box.differences("system/etc/d", "mnt/etc/d")).isEmpty();
        assertThat(box.sh("svn cat " + server + "/trunk/a file://$BOX/srv/rescued/trunk/a"))
                .isEqualTo("one\none\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"file", "svn", "http"})
    void anyHistoryArrivesAsSubversionWouldCopyIt(String protocol) {
        box.sh(SERVED + "chmod -R a+rwX repo; svnadmin create source; svn mkdir -m m file://$BOX/source/trunk");
        new RandomHistory(box, "file://$BOX/source/trunk", protocol.length(), 16);
        String url = switch (protocol) {
            case "file" -> "file://$BOX/repo";
            case "svn" -> "svn://127.0.0.1:" + Servers.svnserve(box);
            default ->
                "http://127.0.0.1:" + Servers.apache(box, "<Location /svn>\nDAV svn\nSVNPath $BOX/repo\n</Location>")
                        + "/svn";
        };
        box.sh("svnadmin delrevprop source -r 3 svn:author");
        box.sh("mkdir c; fsvs checkout c file://$BOX/source/trunk; fsvs mirror add u " + url + PLAIN
                + "c; fsvs mirror add f f" + PLAIN + "c");
        box.sh("""
                fsvs mirror verify u c
                fsvs mirror verify f c
                svnadmin create loaded
                for p in f/*.dump; do svnadmin load -q loaded < $p; done""");
        String describe =
                "svn diff --git -r 0:HEAD file://$BOX/%1$s; svn log -v file://$BOX/%1$s | grep -v '^   M\\|^Changed'";
        String expected = box.sh(describe.formatted("source"));
        assertThat(box.sh(describe.formatted("repo"))).isEqualTo(expected);
        assertThat(box.sh(describe.formatted("loaded"))).isEqualTo(expected);
    }

    @Test
    void svnsyncAndWeTakeTurns() {
        box.sh(SERVED);
        String url = "svn://127.0.0.1:" + Servers.svnserve(box);
        box.sh("fsvs mirror add s " + url + PLAIN + "t");
        commit("two");
        box.sh("svnsync sync " + url);
        commit("three");
        // As after a kill between a commit and its date.
        box.sh("""
                fsvs mirror sync s t; svnadmin setrevprop repo -r 0 svn:sync-last-merged-rev <(printf 2)
                svnadmin setrevprop repo -r 0 svn:sync-currently-copying <(printf 3)
                svnadmin delrevprop repo -r 3 svn:author
                fsvs mirror sync t; fsvs mirror verify s t; fsvs recover""" + " " + url + " again");
        assertThat(box.differences("t", "again")).isEmpty();
        box.run("svn mkdir -m m " + url + "/stray; fsvs mirror sync t")
                .failsWith("has revision 4, and the repository only 3");
    }

    @Test
    void whatCannotBeAMirrorIsRefused() {
        box.sh("""
                svnadmin create repo
                svnadmin create used
                svn mkdir -m m file://$BOX/used/x
                mkdir full
                touch full/x""");
        box.run("fsvs mirror add m m t").failsWith("secrets in plain text", "--encrypt");
        box.run("fsvs mirror add m m --secrets skip t").failsWith("cannot leave secrets out");
        box.run("fsvs mirror add m m --encrypt age1typo t").failsWith("age");
        box.run("fsvs mirror add m file://$BOX/repo" + ENCRYPT + "t").failsWith("Only a folder");
        box.run("fsvs mirror add m file://$BOX/used" + PLAIN + "t").failsWith("not empty");
        box.run("fsvs mirror add m file://$BOX/repo/x" + PLAIN + "t").failsWith("root");
        box.run("fsvs mirror add m repo" + PLAIN + "t").failsWith("file://");
        box.run("fsvs mirror add m full" + PLAIN + "t").failsWith("not empty");
        box.run("fsvs mirror add m absent/m" + PLAIN + "t").failsWith("mounted");
        box.run("fsvs mirror add m t/m" + PLAIN + "t").failsWith("lies in the tree");
        box.run("fsvs mirror add m file://$REPO" + PLAIN + "t").failsWith("among the repositories");
        box.run("fsvs mirror add ../m m" + PLAIN + "t").failsWith("name");
        box.run("fsvs mirror add m svn://127.0.0.1:" + Servers.svnserve(box) + PLAIN + "t")
                .failsWith("pre-revprop-change");
        assertThat(box.sh("fsvs mirror list t; ls -d m t/m 2>/dev/null || true"))
                .isEmpty();
        box.run("fsvs mirror add m m" + ENCRYPT + "t; fsvs mirror add m m" + PLAIN + "t")
                .failsWith("was begun with");
        box.run("fsvs mirror add m other" + PLAIN + "t").failsWith("already goes to");
    }

    @Test
    void aTargetThatIsUnmountedOrFullIsCaughtUpLater() {
        Result result = box.withMounts("""
                fsvs() { $EXECUTABLE "$@"; }
                mkdir disk usb; mount -t tmpfs -o size=200k none disk; mount --bind disk usb
                fsvs mirror add usb usb --secrets plain t; umount usb
                export FSVS_NOTIFY="cat >> $BOX/mail"
                echo two >> t/a; fsvs hook post-install t; ls -A usb > litter
                mount --bind disk usb
                head -c 300000 /dev/urandom > t/big
                fsvs hook daily t
                ls -A usb | grep -v dump >> litter
                mount -o remount,size=1m disk; fsvs hook pre-install t; fsvs mirror verify usb t""");
        assertThat(result.ok().out()).contains("revisions 1 to 3");
        assertThat(box.sh("cat litter")).isEqualTo("fsvs-mirror\nnewest\nsettings\n");
        assertThat(box.sh("cat mail"))
                .contains("1 revision behind", "Is it mounted?", "2 revisions behind", "No space left");
    }

    @Test
    void aTargetThatHangsHoldsUpNeitherTheInstallNorTheOtherMirrors() {
        box.sh(SERVED + "fsvs mirror add slow file://$BOX/repo" + PLAIN + "t; fsvs mirror add quick m" + PLAIN + "t");
        Process holder = box.start(
                "exec flock -o repo/db/write-lock sh -c 'touch locked; while [ -e locked ]; do sleep 0.1; done'");
        box.await("[ -e locked ]");
        Result hook = box.run("echo two >> t/a; fsvs hook post-install -o hook_timeout=6 t")
                .ok();
        assertThat(hook.out()).contains("as revision 2");
        assertThat(hook.err())
                .contains("\"slow\" is 1 revision behind", "not done within")
                .doesNotContain("later commit");
        assertThat(box.run("fsvs doctor t").ok().out()).contains("slow is 1 revision behind", "quick is up to date");
        box.sh("rm locked");
        Program.waitFor(holder);
        assertThat(box.sh("fsvs mirror sync t; fsvs mirror list --json t"))
                .contains("\"name\":\"slow\"")
                .doesNotContain("\"behind\":1");
    }

    @Test
    void doctorWarnsWhileEveryCopySharesTheDisk() {
        assertThat(box.sh("fsvs doctor t")).contains("mirrors: none", "shares the tree's disk");
        assertThat(box.run("fsvs mirror add near m" + PLAIN + "t").ok().err()).contains("shares the tree's disk");
        assertThat(box.sh("fsvs doctor t")).contains("shares the tree's disk");
        box.sh(SERVED);
        box.sh("fsvs mirror add far svn://127.0.0.1:" + Servers.svnserve(box) + PLAIN + "t; mv m gone");
        assertThat(box.sh("fsvs doctor t")).contains("Is it mounted?").doesNotContain("shares");
        commit("two");
        assertThat(box.run("fsvs doctor t").exits(1).out()).contains("FAULT  mirrors: near is 1 revision behind");
    }

    @ParameterizedTest
    @ValueSource(strings = {"rm m/0000000002-*", "truncate -s -1 m/0000000002-*", "rm m/000000000[23]-*"})
    void aDamagedOrMissingPieceIsNamedWithTheLastWholeRevision(String damage) {
        box.sh("fsvs mirror add m m" + ENCRYPT
                + "t; cp -a t first; for r in 2 3; do echo $r > t/a; fsvs hook daily t; done");
        box.sh(damage);
        box.run("fsvs recover -o age_identity=key m r").failsWith("The last whole revision is 1", "-r 1");
        box.run("fsvs recover -o age_identity=key -r 2 m r").failsWith("The last whole revision is 1");
        box.sh("fsvs recover -o age_identity=key -r 1 m r");
        assertThat(box.differences("first", "r")).isEmpty();
        assertThat(box.run("fsvs mirror verify -o age_identity=key m t")
                        .exits(1)
                        .out())
                .contains("last whole revision is 1");
        assertThat(box.run("fsvs doctor t").exits(1).out()).contains("m is 2 revisions behind");
        assertThat(box.sh("fsvs mirror list t; fsvs doctor --metrics t"))
                .contains("2 revisions behind")
                .containsPattern("fsvs_mirror_stuck\\S* 1");
        if (damage.startsWith("truncate")) {
            box.run("fsvs mirror sync t").failsWith("its checksum fails");
        }
        box.sh("rm -f m/0000000002-*; fsvs mirror sync t; fsvs mirror verify -o age_identity=key m t");
    }

    @Test
    void aFileOfRecipientsMustKeepItsKeys() {
        box.sh("""
                age-keygen -o other 2>&1; age-keygen -y key > keys; fsvs mirror add m m --encrypt $BOX/keys t
                echo '# ours' >> keys; fsvs mirror sync t; age-keygen -y other > keys""");
        commit("two");
        String held = files("m");
        box.run("fsvs mirror sync t").failsWith("was begun with other keys", "must all be alike");
        assertThat(files("m")).isEqualTo(held);
        box.sh("age-keygen -y key > keys; fsvs mirror sync t; fsvs mirror verify -o age_identity=key m t");
        commit("three");
        box.run("""
                rm m/fsvs-mirror
                fsvs mirror add m m --encrypt $(age-keygen -y other) t
                fsvs recover -o age_identity=key m r""").failsWith("could not decrypt", "the last whole revision is 2");
    }

    @Test
    void theDrillNeedsTheKeyAndFindsWhatIsBehindOrDifferent() {
        box.sh("fsvs mirror add m m" + ENCRYPT + "t; age-keygen -o other 2>&1");
        box.run("fsvs mirror verify m t").failsWith("age_identity");
        box.run("fsvs recover -o age_identity=other m r").failsWith("could not decrypt");
        commit("two");
        String verify = "fsvs mirror verify -o age_identity=key m t";
        assertThat(box.run(verify).exits(1).out()).contains("ends at revision 1");
        assertThat(box.run("fsvs mirror sync t; svnadmin setlog --bypass-hooks $REPO -r 2 t/a; " + verify)
                        .exits(1)
                        .out())
                .contains("Revision 2 differs in its svn:log");
        assertThat(box.sh("ls repos")).doesNotContain("verify", "recover");
    }

    @Test
    void aMirrorOutlivesItsSourceGoingBackAndBringsItForward() {
        box.sh("fsvs mirror add m m" + PLAIN
                + "t; cp -a $REPO backup; echo two >> t/a; fsvs hook daily t; rm -r $REPO; cp -a backup $REPO");
        String held = files("m");
        box.run("fsvs mirror sync t").failsWith("out of step", "has revision 2, and the repository only 1");
        box.run("fsvs commit -m m t").failsWith("has lost revisions", "fsvs recover");
        box.sh("echo local > t/d/new; fsvs recover m t; fsvs mirror sync t");
        assertThat(box.sh("fsvs status t")).contains("d/new").doesNotContain("/a");

        box.sh("rm -r $REPO; cp -a backup $REPO; fsvs sync-repos t; fsvs commit -m other t; fsvs commit -m more t");
        box.run("fsvs mirror sync t").failsWith("holds another history");
        box.run("fsvs recover m t").failsWith("holds another history", "left as it is");
        box.sh("rm -r $REPO conf/*; fsvs setup t");
        box.run("fsvs mirror sync t").failsWith("another repository");
        assertThat(files("m")).isEqualTo(held);
    }

    @Test
    void recoveringOverALivingCopySaysWhatItKept() {
        box.sh("fsvs mirror add m m" + PLAIN + "t");
        commit("two");
        assertThat(box.run("fsvs recover -r 1 m t").ok().err()).contains("keeps its revisions up to 2");
        box.run("fsvs update t; rm -r $REPO; fsvs recover m t").failsWith("recovered up to revision 1", "sync-repos");
        assertThat(box.sh("fsvs sync-repos t > log; fsvs commit -qq -m again t; svn cat file://$REPO/trunk/a"))
                .isEqualTo("one\ntwo\n");
    }

    @Test
    void relocatingNamesAMirrorThatCannotFollow() {
        box.sh("fsvs mirror add m m" + PLAIN + "t; cp -a $REPO same; cp -a $REPO other; svnadmin setuuid other");
        assertThat(box.run("fsvs relocate file://$BOX/same/trunk t").ok().err()).doesNotContain("cannot follow");
        assertThat(box.run("fsvs relocate file://$BOX/other/trunk t").ok().err())
                .contains("\"m\" is of the old repository");
    }

    @Test
    void ofTwoMachinesWithOneTargetTheSecondIsRefused() {
        box.sh("fsvs mirror add m m" + PLAIN + "t; mkdir other; fsvs setup other");
        box.run("fsvs mirror add m m" + PLAIN + "other").failsWith("another repository");
        assertThat(box.sh("fsvs recover m clone; fsvs mirror list clone")).doesNotContain("\tplain");
        box.sh("fsvs mirror add m m" + PLAIN + "clone; echo theirs > clone/a; fsvs hook daily clone");
        String held = files("m");
        assertThat(box.run("echo ours > t/a; fsvs hook daily t").ok().err()).contains("holds another history");
        assertThat(files("m")).isEqualTo(held);
    }

    @Test
    void anOlderConfAreaOrSpoolNeitherEndsAMirrorNorRevivesOne() {
        box.sh("""
                fsvs mirror add old old --secrets plain t; mkdir backup; cp -a conf spool repos/*.mirrors backup
                fsvs mirror remove old t; fsvs mirror add new new --secrets plain t""");
        assertThat(box.sh("rm -r conf spool; cp -a backup/{conf,spool} .; fsvs mirror sync t"))
                .isEqualTo("The mirror \"new\" is up to date.\n");
        assertThat(box.sh("cp backup/*.mirrors repos; fsvs mirror sync t"))
                .isEqualTo("The mirror \"new\" is up to date.\n");
    }

    @Test
    void settingsOutsideTheTreeComeBackButNoPasswordLiesOpen() {
        box.sh("""
                cd t
                fsvs ignore ./junk
                cd ..
                printf 'password=opensesame\\nempty_commit=no\\n' > conf/config
                chmod 600 conf/config
                fsvs mirror add m m --secrets plain t
                fsvs mirror add e e --encrypt $(age-keygen -y key) t
                cp -a conf expected""");
        assertThat(box.run("grep -r opensesame m e").status()).isOne();
        assertThat(box.sh("rm -r t conf spool repos; fsvs recover -q m t; cat conf/config"))
                .isEqualTo("empty_commit=no\n");
        box.sh("rm -r t conf spool repos; fsvs recover -o age_identity=key e t; diff -r expected conf");
        assertThat(box.sh("stat -c %a conf/config; fsvs mirror list t | cut -f 1"))
                .isEqualTo("600\nm\ne\n");
    }

    @Test
    void theStoredSamplesStillOpen() {
        box.sh("""
                cp -r $PROJECT/spool-layout/samples/mirror-1 .
                fsvs recover mirror-1/usb r
                cp mirror-1/mirrors $REPO.mirrors""");
        assertThat(box.sh("cat r/renamed; cd r; fsvs ignore dump | tail -n 1"))
                .isEqualTo("one\ntwo\ngroup:ignore,./junk\n");
        assertThat(box.sh("fsvs mirror list t")).startsWith("usb\t/srv/usb\tplain\t");
    }

    @Test
    void relocatingChecksTheHistoryAndKeepsLocalChanges() {
        box.sh("cp -a $REPO early; cp -a $REPO fork; svn mkdir -m m file://$BOX/fork/trunk/x");
        commit("two");
        box.sh("""
                fsvs commit -m empty t
                svnadmin create repo
                svnadmin dump -q $REPO | svnadmin load -q --ignore-uuid repo
                svn mkdir -m m file://$BOX/fork/y""");
        box.sh("echo local >> t/a; touch t/new~; fsvs add t/new~; mv $REPO moved");
        String status = box.sh("fsvs status t");
        box.run("fsvs relocate file://$BOX/early/trunk t").failsWith("ends at revision 1");
        box.run("fsvs relocate file://$BOX/fork/trunk t").failsWith("not the history of this copy");
        box.run("fsvs relocate file://$BOX/moved t").failsWith("not the history of this copy");
        box.run("fsvs relocate file://$BOX/moved/trunk/d t").failsWith("not the history of this copy");
        box.run("fsvs relocate file://$BOX/nowhere t").failsWith("no repository");
        assertThat(box.run("fsvs relocate file://$BOX/moved/trunk t").ok().err())
                .contains("Secrets now stay home");
        String url = "svn://127.0.0.1:" + Servers.svnserve(box) + "/trunk";
        box.sh("strace -fqq -y -e trace=read,pread64 -o trace $EXECUTABLE relocate " + url + " t");
        assertThat(box.sh("cat trace")).contains("/spool/").doesNotContain(box.path("t") + "/");
        assertThat(box.sh("fsvs status t")).isEqualTo(status);
        assertThat(box.sh("fsvs commit -qq -m moved t; svn cat " + url + "/a")).isEqualTo("one\ntwo\nlocal\n");
    }
}
