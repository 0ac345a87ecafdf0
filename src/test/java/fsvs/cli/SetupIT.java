package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Sandbox;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Getting started, and what is left out of a tree. */
class SetupIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @Test
    void setupTwiceIsHarmlessAndNeverVersionsItsOwnState() {
        box.sh("""
                mkdir -p a/fsvs; cd a; export FSVS_CONF=$PWD/fsvs FSVS_WAA=$PWD/spool FSVS_REPOS=$PWD/lib/repos
                echo x > f
                echo x > f~
                mkfifo pipe
                python3 -c 'import socket; socket.socket(socket.AF_UNIX).bind("socket")'
                fsvs setup .; find fsvs -type f -exec stat -c '%n %z' {} + > ../conf-before
                echo y > f
                fsvs setup .
                fsvs status > ../status
                fsvs commit -m m
                fsvs update
                fsvs status >> ../status
                find fsvs -type f -exec stat -c '%n %z' {} + | diff - ../conf-before
                svn ls -R $(fsvs urls dump %u) | sed 's/[0-9a-f]\\{32\\}/H/' | xargs > ../listing
                svnlook youngest lib/repos/* >> ../listing
                """);
        assertThat(box.run("cat status listing").rows())
                .containsExactly(".mC. 2 f", "f fsvs/ fsvs/H/ fsvs/H/Ign fsvs/H/README.txt fsvs/H/Urls lib/", "2");
    }

    @Test
    void theImageRunsAnywhereForAnyUserAndReportsWhatItCannotRead() {
        box.sh("""
                cp -r $PROJECT/target/fsvs 'moved image'
                ln -s "$BOX/moved image/bin/fsvs" link
                mkdir -p home a/closed
                echo x > a/closed/f
                echo x > a/g
                chown -R nobody home a
                """);
        String asNobody =
                "setpriv --reuid=nobody --regid=nogroup --clear-groups env -i PATH=/nowhere HOME=$BOX/home $BOX/link ";
        assertThat(box.run(asNobody + "setup a").ok().err()).isEmpty();
        assertThat(box.sh("""
                cd home
                ls -d .config/fsvs .local/state/fsvs .local/share/fsvs
                chmod 0 ../a/closed
                echo y > ../a/g""")).hasLineCount(3);
        assertThat(box.run(asNobody + "status a")
                        .failsWith("closed", "Permission denied")
                        .rows())
                .containsExactly(".m.. dir a/closed", ".mC. 2 a/g");
        box.run(asNobody + "commit -m m a").exits(1);
        assertThat(box.sh("""
                svnlook tree --full-paths home/.local/share/fsvs/*
                svnlook cat home/.local/share/fsvs/* trunk/g""")).contains("trunk/closed/f\n").endsWith("y\n");
    }

    @Test
    void helpAndVersion() {
        assertThat(box.sh("fsvs -V")).containsPattern("version fsvs-\\d+\\.\\d+");
        assertThat(box.sh("fsvs help; fsvs ci -h; fsvs help options"))
                .contains("sync-repos", "Usage: fsvs commit", "Example:", "commit_to");
    }

    @Test
    void aFileOfTwoGibibytesNeedsLittleMemory() {
        box.sh("""
                mkdir a b
                for i in $(seq 32); do
                    head -c 1000000 /dev/urandom | dd of=a/huge bs=64M seek=$((i - 1)) conv=notrunc status=none
                done
                truncate -s 2G a/huge
                /usr/bin/time -f %M -o commit fsvs setup a
                url=$(cd a; fsvs urls dump %u)
                cd b
                /usr/bin/time -f %M -o ../export fsvs export $url
                cmp huge ../a/huge
                """);
        assertThat(box.sh("cat commit export").lines().map(Long::parseLong))
                .hasSize(2)
                .allMatch(kilobytes -> kilobytes < 256_000);
    }
}
