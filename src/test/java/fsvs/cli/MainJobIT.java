package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The main job on a copy of this machine's /etc, and the promises that go with it. */
class MainJobIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @Test
    void etcIsCommittedChangedUpdatedAndExportedExactly() {
        box.sh("""
                cp -a /etc etc && mkdir second exported
                mkdir etc/empty && mknod etc/null c 1 3 && mknod etc/loop b 7 250 && echo x > etc/tool && chown \\
                    12:34 etc/tool && chmod 7755 etc/tool
                fsvs setup etc
                cd etc && fsvs ignore load </dev/null && fsvs commit -q -m 'with what is ignored by default'
                """);
        box.environment().put("URL", box.sh("cd etc && fsvs urls dump %u"));
        box.sh("fsvs checkout second $URL");
        assertThat(box.differences("etc", "second")).isEmpty();

        box.sh("""
                cd etc
                echo '10.0.0.1 printer' >> hosts; chmod 600 fstab; chown 1:1 passwd; touch -d 2001-02-03 group
                rm -r apt; mkdir -p new/deeper; echo n > new/deeper/file; ln -s nowhere dangling
                rm null
                echo now-a-file > null
                rmdir empty
                ln -s hosts empty
                rm tool
                mkdir tool
                rm loop
                mknod loop c 1 5
                fsvs commit -m changes
                fsvs update ../second
                cd ../exported && fsvs export $URL
                """);
        assertThat(box.differences("etc", "second")).isEmpty();
        assertThat(box.differences("etc", "exported")).isEmpty();
        assertThat(box.sh("fsvs status etc; fsvs status -C -C second")).isEmpty();
        assertThat(box.sh("svnadmin verify -q repos/*; svn cat $URL/hosts")).endsWith("10.0.0.1 printer\n");
        assertThat(box.sh("stat -c %a repos/*; find spool -perm /077 ! -name spool"))
                .isEqualTo("700\n");
    }

    @Test
    void everyTypeBecomesEveryOtherType() {
        box.repository();
        String make = """
                make() { case $1 in file) echo "$2" > "$2";; dir) mkdir "$2"
                echo in > "$2/in";; link) ln -s target "$2";;
                    char) mknod "$2" c 1 3;; block) mknod "$2" b 7 1;; esac; }
                types='file dir link char block'
                """;
        box.sh(make + """
                mkdir a b
                cd a
                for x in $types; do for y in $types; do make $x $x-$y; done; done
                fsvs setup . $URL
                fsvs co ../b $URL""");
        box.sh(make + """
                cd a
                for x in $types; do for y in $types; do rm -r $x-$y; make $y $x-$y; done; done
                fsvs ci -m retype
                fsvs up ../b""");
        assertThat(box.differences("a", "b")).isEmpty();
        box.sh("fsvs up -r 2 b; cp -a b old; fsvs up b; cd a; fsvs restore -r 2 --delete .");
        assertThat(box.differences("old", "a")).isEmpty();
        box.sh("cd a; fsvs revert -R .");
        assertThat(box.differences("b", "a")).isEmpty();
        assertThat(box.sh("fsvs st a; fsvs st b; svnadmin verify -q repo")).isEmpty();
    }

    @Test
    void fsvsInCExportsOurRepositoryAndWeWorkInItsOwn() {
        box.repository();
        String tree = """
                mkdir d empty
                echo text > d/f
                chown 5:6 d/f
                chmod 750 d/f
                chmod 775 d
                ln -s d/f link
                mknod dev c 1 3
                head -c 700000 /dev/urandom > big\n""" + "find . -exec touch -h -d '2020-01-02 03:04:05.678901' {} +\n";
        box.sh("mkdir ours theirs by-c by-us; cd ours\n" + tree
                + "fsvs setup .; url=$(fsvs urls dump %u); cd ../by-c; cfsvs export $url");
        assertThat(box.differences("ours", "by-c")).isEmpty();

        box.sh("cd theirs\n" + tree + "cfsvs urls $URL; cfsvs ci -m first; fsvs co ../by-us $URL; touch -r . ../by-us");
        assertThat(box.differences("theirs", "by-us")).isEmpty();
        box.sh("""
                cd theirs
                echo second >> d/f
                cfsvs ci -m second
                cd ../by-us
                fsvs up
                echo third >> d/f
                echo new > d/new
                fsvs ci -m third
                cd ../theirs
                cfsvs up""");
        assertThat(box.sh("cat theirs/d/f theirs/d/new; fsvs st by-us; svnadmin verify -q repo"))
                .isEqualTo("text\nsecond\nthird\nnew\n");
    }

    @Test
    void anEditOfEqualSizeIsSeenAtOnceAndWithItsMtimePutBack() {
        box.sh("""
                mkdir a
                cd a
                echo aaaa > quick
                echo aaaa > sly
                fsvs setup .
                echo bbbb > quick
                cp -p sly ../was
                echo bbbb > sly
                touch -r ../was sly""");
        assertThat(box.run("cd a; fsvs status").rows()).containsExactly(".mC. 5 quick", "..C. 5 sly");
    }

    @Test
    void oddNamesWorkWithAnEmptyEnvironmentAndInTheCLocale() {
        String bare = "env -i FSVS_CONF=$FSVS_CONF FSVS_WAA=$FSVS_WAA FSVS_REPOS=\"$BOX/répos 100%\" $BOX/.bin/fsvs";
        box.sh("""
                mkdir 'ä tree' b
                cd 'ä tree'
                for n in grüße 日本 'a b' ' lead' 'trail ' '50%' %41 'a@b' '@' '#x' 'back\\slash' -rf -- 'q?' \\
                    'a&b<c>' 'a+b' 'a:b'; do echo "$n" > "./$n"
                done;\s""" + bare + " setup .; echo more >> ./-rf; echo more >> grüße");
        assertThat(box.run("cd 'ä tree'; " + bare + " status -- -rf grüße").rows())
                .containsExactly(".mC. 9 -rf", ".mC. 13 grüße");
        box.sh("""
                cd 'ä tree'
                LC_ALL=C fsvs commit -m 'süß' -- -rf grüße
                LC_ALL=C fsvs checkout ../b "$(fsvs urls dump %u)\"""");
        assertThat(box.differences("ä tree", "b")).isEmpty();
        assertThat(box.sh("cd b; " + bare + " log -r 2; " + bare + " cat 'a@b'; svn ls \"$(fsvs urls dump %u)\""))
                .contains("süß", "a@b\n", "back\\slash\n", "%41\n", "日本\n");
    }

    @Test
    void aDeletedSpoolComesBackClean() {
        box.sh("""
                mkdir -p a/d
                cd a
                head -c 900000 /dev/urandom > big
                ln -s big link
                echo x > d/f
                ln d/f hard
                fsvs setup .
                rm -r $FSVS_WAA
                fsvs sync-repos -q""");
        assertThat(box.sh("fsvs status a")).isEmpty();
        assertThat(box.sh("find spool -name md5s | wc -l")).isEqualTo("1\n");
    }

    @Test
    void comparingALargeFileStopsAtTheFirstBlockThatDiffers() {
        box.sh("""
                mkdir a
                cd a
                head -c 30000000 /dev/urandom > big
                fsvs setup .
                printf changed | dd of=big conv=notrunc status=none""");
        Result status = box.run("cd a; strace -f -qq -o ../trace -P big -e trace=pread64,read fsvs status")
                .ok();
        assertThat(status.rows()).containsExactly(".mC. 30000000 big");
        assertThat(Long.parseLong(box.sh("awk '/= [0-9]+$/ {sum += $NF} END {print sum + 0}' trace")
                        .strip()))
                .isBetween(1L, 1L << 20);
    }

    @Test
    void commandsWorkFromBelowTheRootAndFromOutside() {
        box.sh("""
                mkdir -p a/d
                echo 1 > a/d/f
                echo 1 > a/g
                fsvs setup a
                echo 2 >> a/d/f
                echo 2 >> a/g
                ln -s a alias""");
        assertThat(box.run("cd a/d; fsvs st").rows()).containsExactly(".mC. 4 f");
        assertThat(box.run("cd a/d; fsvs st ..").rows()).containsExactly(".mC. 4 ../d/f", ".mC. 4 ../g");
        assertThat(box.run("fsvs st alias").rows()).containsExactly(".mC. 4 alias/d/f", ".mC. 4 alias/g");
        box.sh("cd a/d; EDITOR='echo from the editor >' fsvs commit");
        assertThat(box.run("fsvs st a").rows()).containsExactly(".mC. 4 a/g");
        box.sh("printf '\\xef\\xbb\\xbffrom a file\\r\\n' > message; fsvs commit -F message a/g");
        assertThat(box.sh("fsvs log a"))
                .contains("\n  from the editor\n", "\n  from a file\n")
                .doesNotContain("\r");
    }

    @Test
    void optionsComeFromTheStrongestSource() {
        box.sh("mkdir a; fsvs setup a; echo x > a/f; echo path=wcroot > conf/config");
        String status = "cd a; fsvs st -o verbose=none,path f ";
        assertThat(box.sh(status)).isEqualTo("./f\n");
        box.sh("echo 'path = absolute' > $(dirname conf/*/Urls)/config");
        assertThat(box.sh(status)).isEqualTo(box.path("a/f") + "\n");
        assertThat(box.sh("export FSVS_PATH=parameter; " + status)).isEqualTo("f\n");
        assertThat(box.sh("export FSVS_PATH=parameter; " + status + "-opath=wcroot"))
                .isEqualTo("./f\n");
    }

    @Test
    void mistakesGetAShortMessageAndExitStatus2() {
        box.sh("mkdir a b; echo x > a/f; fsvs setup a");
        box.run("fsvs status b").failsWith("Couldn't find a working copy");
        box.run("cd b; fsvs urls ftp://host/path").failsWith("protocol");
        box.run("fsvs checkout b file://$BOX/nothing").failsWith("no repository");
        box.run("fsvs setup b svn://127.0.0.1:" + Servers.freePort() + "/x").failsWith("svn://127.0.0.1", "refused");
        box.run("fsvs update -r 99 a").failsWith("No such revision 99");
        box.run("fsvs update -r soon a").failsWith("'soon' is invalid");
        box.run("fsvs status -o colour=yes a").failsWith("'colour' unknown");
        box.run("fsvs status -Z a").failsWith("-Z");
        box.run("fsvs comit a").failsWith("Did you mean \"commit\"?");
        box.run("fsvs status a/missing").failsWith("a/missing");
        box.run("fsvs commit a").failsWith("-m");
        assertThat(box.sh("ls conf | wc -l; ls -A b")).isEqualTo("1\n");
    }

    @Test
    void aClosedPipeIsSilent() {
        Result result = box.run("mkdir a; seq 300000 > a/f; fsvs setup -q a; fsvs cat a/f | head -n 1")
                .ok();
        assertThat(result.out()).isEqualTo("1\n");
        assertThat(result.err()).isEmpty();
    }
}
