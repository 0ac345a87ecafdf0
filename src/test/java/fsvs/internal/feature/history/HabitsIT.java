package fsvs.internal.feature.history;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.ResidentClient;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What a person who is used to git, svn or etckeeper types and expects. */
class HabitsIT {
    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    @BeforeEach
    void commitATree() {
        box.sh("""
                mkdir -p t/d
                cd t
                seq 3 > f
                echo g > d/g
                ln -s f l
                touch typed
                fsvs setup -q .
                echo 4 >> f
                fsvs ci -qqm second""");
    }

    private Result in(String script) {
        return box.run("cd t; " + script);
    }

    @Test
    void nothingThatIsTypedIsDroppedInSilence() {
        assertThat(in("fsvs diff -r 1 -r 2").ok().out())
                .isEqualTo(in("fsvs diff -r 1:2").out())
                .contains("+4");
        Result last = in("fsvs cat -r 2 -r 1 f").ok();
        assertThat(last.out()).isEqualTo("1\n2\n3\n");
        assertThat(last.err()).contains("only one -r");
        assertThat(in("fsvs -m x info -r 1 f").ok().err()).contains("flag -m has no effect", "flag -r has no effect");
        assertThat(in("fsvs st -C -R -N -f text; fsvs diff -C; fsvs verify -f text")
                        .ok()
                        .err())
                .isEmpty();
        assertThat(in("fsvs mv f moved").ok().err()).contains("\"f\" has not been moved");
        assertThat(in("cp f copy; fsvs mv f copy").ok().err()).contains("it is still there");
        assertThat(in("cp f copy2; fsvs cp f copy2").ok().err()).isEmpty();
    }

    @Test
    void aDiffTellsTheMetadataAndStaysAPatch() {
        String diff = in("""
                cp -a . ../old
                echo 5 >> f
                chmod 600 f
                chown 1:2 d
                setfattr -n user.a -v 1 d/g
                ln -sfn d l
                rm typed
                ln -s f typed
                fsvs diff | tee ../patch; patch -s -p0 -d ../old < ../patch; cmp f ../old/f""").ok().out();
        assertThat(diff)
                .contains(
                        "-Mode: 0644\n+Mode: 0600\n--- f",
                        "+Owner: 1 (",
                        "+xattr user.a: 1",
                        "+link d",
                        "-Type: file\n+Type: symlink -> f");
        assertThat(in("fsvs ci -qqm all; fsvs diff -r 2:3").ok().out())
                .contains("+Mode: 0600", "+Group: 2 (", "+Type: symlink -> f");
    }

    @Test
    void theMtimeOfADirectoryIsNoNews() {
        assertThat(in("touch d/x; rm d/x; fsvs hook daily .; " + unclean() + " || echo clean")
                        .out())
                .isEqualTo("clean\n");
        assertThat(in("""
                fsvs ci -qqm touched
                fsvs show --oneline 3 | wc -l
                fsvs log --oneline d | wc -l
                fsvs status -r 2
                fsvs undo -q 3""").ok().lines()).containsExactly("1", "1", "There is nothing of revision 3 to take back.");
        assertThat(in("touch d/x; " + unclean() + " && echo unclean").out()).isEqualTo("unclean\n");
    }

    private static String unclean() {
        try {
            Matcher row = Pattern.compile("`etckeeper unclean` \\| `(.*) /etc`")
                    .matcher(Files.readString(Sandbox.PROJECT.resolve("docs/migrating.md")));
            assertThat(row.find()).isTrue();
            return row.group(1);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Test
    void aFileThatWasDeletedAndMadeAgainHasBothHistories() {
        assertThat(in("""
                rm f
                fsvs ci -qqm gone
                fsvs log f | grep -c '^r'
                fsvs ls f
                fsvs undo -qq 3
                fsvs ci -qqm back
                fsvs log --oneline f | cut -c 1-2""").ok().lines()).containsExactly("3", "f", "r4", "r3", "r2", "r1");
        in("fsvs log typo").failsWith("not in any revision");
        in("fsvs log --since soon").failsWith("no date");
    }

    @Test
    void aSearchTrustsItsIndexOnlyForTheHistoryThatItWasMadeFrom() {
        String search = "fsvs log --oneline -S needle | cut -c 1-2";
        in("cp -a ../repos ../backup; cp -a ../spool ../spool2; echo other >> f; fsvs ci -qqm third; " + search
                        + "; cp ../spool/*/*/*/search-1 ..")
                .ok();
        assertThat(in("echo needle >> f; fsvs ci -qqm fourth; " + search + "; " + search)
                        .lines())
                .containsExactly("r4", "r4");
        // The backup goes back into the same files, and then gets another revision 3.
        assertThat(in("""
                rsync -ac --delete --exclude uuid ../backup/ ../repos
                rsync -ac --delete ../spool2/ ../spool
                fsvs ci -qqm again;"""
                                + "cp ../search-1 $(dirname ../spool/*/*/*/lock); " + search
                                + "; truncate -s 40 ../spool/*/*/*/search-1; " + search)
                        .ok()
                        .lines())
                .containsExactly("r3", "r3");
        in("fsvs purge -q --yes f; ! ls ../spool/*/*/*/search-1").ok();
    }

    @Test
    void onlyACopyThatWasSetUpNamesThePersonBehindSudo() {
        box.repository();
        int port = Servers.svnserve(box);
        assertThat(box.run("""
                export SUDO_USER=alice
                mkdir plain served
                cd plain
                fsvs urls $URL
                fsvs ci -qqm plain
                svnlook author ../repo;""" + "cd ../served; fsvs setup -q -m set . svn://127.0.0.1:" + port + """
                /served > /dev/null
                svnlook log ../repo
                fsvs log --oneline --author alice | wc -l;""" + """
                cd ../t
                fsvs ci -qqm own -o author=bob
                fsvs tag -q tag
                fsvs log --oneline -n 2 | cut -d ' ' -f 6""")
                        .ok()
                        .lines())
                .containsExactly("root", "set", "", "Run by alice", "1", "alice", "bob");
    }

    @Test
    void anEditorOnATerminalMustWriteSomething() {
        assertThat(in("echo 5 >> f; EDITOR=cat script -qec '$EXECUTABLE commit' /dev/null")
                        .exits(2)
                        .out())
                .contains("#   .mC.  ./f", "nothing was committed");
        in("EDITOR='sed -i 1s/^/#1/' script -qec '$EXECUTABLE commit' /dev/null")
                .ok();
        assertThat(in("fsvs show --json").out()).contains("\"revision\":3,", "\"message\":\"#1\\n\"");
    }

    @Test
    void aTerminalGetsAPagerAndColour() {
        assertThat(
                        in("SUDO_USER=a PAGER='echo $LESS $LESSSECURE; sed s/^/paged:/' script -qec '$EXECUTABLE show -m x' /dev/null")
                                .ok()
                                .out())
                .contains("FRX 1", "paged:\033[1;32m+4");
        assertThat(in("PAGER=false fsvs show").ok().out()).endsWith("+4\n");
        in("""
                seq 100000 > f
                fsvs ci -qqm long
                PAGER='head -n 1' script -qec '$EXECUTABLE log -p' /dev/null
                set -o pipefail
                $EXECUTABLE show | head -n 1""").ok();
    }
}
