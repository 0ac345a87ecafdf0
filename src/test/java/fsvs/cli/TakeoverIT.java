package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Working copies and repositories that other programs made. */
class TakeoverIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @BeforeEach
    void repository() {
        box.repository();
    }

    @Test
    void theFirstStatusIsRightAndPendingWorkIsCarriedOver() {
        box.sh("""
                mkdir -p a/d
                cd a
                for f in same edited gone dropped d/x secret; do echo $f > $f; done
                ln -s same link
                mknod dev c 1 3
                cfsvs urls $URL
                cfsvs ignore './*.tmp'
                cfsvs ci -m start d
                cfsvs ps fsvs:commit-pipe 'tr a-z A-Z' secret
                cfsvs ps old 1 same
                cfsvs ci -m first -o delay=yes
                echo EDITED > edited
                rm gone
                touch skipped.tmp
                echo 1 > forced.tmp
                echo more >> secret
                echo pending > hidden
                cp -a d copy
                cfsvs add forced.tmp
                cfsvs unversion dropped
                cfsvs pd old same
                cfsvs ps fsvs:commit-pipe rev hidden
                cfsvs cp d copy
                """);
        String before = box.sh("find conf spool -type f -exec md5sum {} + | sort");
        assertThat(box.run("cd a; fsvs status").rows())
                .containsExactlyInAnyOrderElementsOf(
                        box.run("cd a; cfsvs status").rows())
                .hasSize(10);
        assertThat(box.sh("cd a; fsvs diff edited; fsvs pg fsvs:commit-pipe secret"))
                .contains("-edited\n+EDITED\n", "tr a-z A-Z");
        assertThat(box.sh("find conf spool -type f -exec md5sum {} + | sort")).isEqualTo(before);

        box.sh("fsvs commit -m second a");
        assertThat(box.sh("""
                svn cat $URL/secret $URL/hidden
                svn pl -q $URL/same | grep -c old || true
                svn ls $URL | xargs"""))
                .isEqualTo("SECRET\nMORE\ngnidnep\n0\ncopy/ d/ dev edited forced.tmp hidden link same secret\n");
        assertThat(box.sh("svn log -v -r HEAD $URL; find conf spool -name '*.fsvs-c'"))
                .contains("/copy (from /trunk/d:2)", "dir.fsvs-c", "revs.fsvs-c", "Copy.fsvs-c");
        assertThat(box.run("cd a; fsvs status").rows()).containsExactly("N... 8 dropped", "..C. dir .");

        box.run("cd a; cfsvs status").exits(2);
        assertThat(box.sh("cd a; rm ../spool/*/*/*/dir; cfsvs sync-repos -q >/dev/null; cfsvs status -f new"))
                .contains("dropped")
                .doesNotContain("edited");
    }

    @Test
    void aPipeThatOnlyTheRepositoryKnowsStillGuardsItsSecretAndMissedChangesArrive() {
        box.sh("""
                mkdir a b
                cd a
                echo secret > s
                echo 1 > f
                mkdir d
                echo 1 > d/mine
                cfsvs urls $URL
                cfsvs ci -m start f
                cfsvs ps fsvs:commit-pipe rev s
                cfsvs ps fsvs:update-pipe rev s
                cfsvs ci -m first
                cd ../b; cfsvs co $URL -o delay=yes; cd ../a; echo 22 > f; echo new > n; cfsvs ci -m second
                cd ../b
                echo 22 > d/mine
                cfsvs ci -m 'moves the revision past the second commit' d/mine
                echo more >> s
                """);
        box.run("fsvs commit -m leak b").failsWith("fsvs:commit-pipe", "    rev\n", "Pipes");
        box.sh("echo rev > conf/Pipes; fsvs commit -m safe b; fsvs update b");
        assertThat(box.sh("svn cat $URL/s; cat b/f b/n; fsvs status b")).isEqualTo("terces\nerom\n22\nnew\n");
    }

    @Test
    void aCopyInALegacyLocaleKeepsItsNames() {
        String latin = "export LOCPATH=$BOX/locales:/usr/lib/locale LC_ALL=latin; cd a; ";
        box.sh("mkdir a locales; localedef -i de_DE -f ISO-8859-1 locales/latin; " + latin
                + "echo 1 > $'caf\\xe9'; cfsvs urls $URL; cfsvs ci -m first");
        assertThat(box.sh(latin + "fsvs status")).isEmpty();
        box.run("cd a; echo 2 >> $'caf\\xe9'; fsvs commit -m unsure").failsWith("charset");
        box.sh(latin + "fsvs commit -m second");
        box.sh("cd a; echo 3 > $'th\\xe9'; fsvs commit -m 'now in any locale'");
        assertThat(box.sh("svn ls $URL; svn cat $URL/café")).isEqualTo("café\nthé\n1\n2\n");
    }

    @Test
    void missingAndGarbledMetadataGetsWarningsAndPrivateDefaults() {
        box.sh("""
                mkdir a b c
                cd a
                for f in owner mode time deleted; do echo x > $f; done
                chown 5 owner
                chmod 4755 owner
                fsvs setup . $URL
                fsvs co ../b $URL
                cd ..
                svn -q co $URL w
                cd w
                svn -q ps svn:owner nonsense owner
                svn -q ps svn:unix-mode rwx mode
                svn -q ps svn:text-time soon time
                svn -q pd svn:group deleted
                mkdir bare; touch bare/plain bare/tool; chmod +x bare/tool; svn -q add bare; svn -q ci -m foreign
                """);
        assertThat(box.run("fsvs update b").ok().err()).contains("meta-user", "meta-group", "meta-umask", "meta-mtime");
        assertThat(box.sh("cd b; stat -c '%n %a %u' owner mode bare bare/*; fsvs status"))
                .isEqualTo("owner 755 0\nmode 600 0\nbare 700 0\nbare/plain 600 0\nbare/tool 700 0\n");
        box.run("cd c; fsvs export -W meta=stop $URL").failsWith("meta-");
        assertThat(box.run("cd c; fsvs export -W meta=ignore $URL").ok().err()).isEmpty();
    }

    @Test
    void aReadOnlyConfAreaIsEnoughForDailyWork() {
        box.sh("mkdir a; fsvs setup a $URL; echo x > a/f");
        Result result = box.run(
                "unshare -m sh -ec 'mount --bind -o ro conf conf; cd a; fsvs add f; fsvs ps k v f; fsvs ci -m m; fsvs up; fsvs sync; fsvs ignore ./x'");
        assertThat(result.failsWith("conf area").out()).contains("committed revision", "sync-repos");
    }
}
