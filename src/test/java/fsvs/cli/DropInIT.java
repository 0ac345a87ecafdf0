package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.ResidentClient;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import fsvs.testing.Twins;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Small behaviours that FSVS's scripts rely on. Where FSVS itself gives the right value, the two are compared. */
class DropInIT {
    private static final String COMMITTED = """
        mkdir -p d/e g
        echo 1 > x
        echo 2 > d/y
        echo 3 > g/z
        later x d/y g/z d/e d g .
        $PROGRAM ci -m first >/dev/null
        """;

    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    private void commitOneFile() {
        box.repository();
        box.sh("mkdir a; cd a; echo 1 > x; fsvs urls $URL; fsvs ci -m first");
    }

    @Test
    void statusColumnsFiltersAndPaths() {
        Twins.agreeOn(COMMITTED + """
        cp x copied; f cp x copied; echo 22 > x; mkdir -p n/s; rm g/z; mkdir g/z; ln -s self self; later x n g/z g .
        for column in changes status changes,time size group path urls copyfrom size,url group,path,copyfrom; do
            f st -o verbose=none,$column x copied self
        done
        for filter in meta mtime mode owner changed; do f st -f $filter g/z; done
        for style in environment full-environment; do
            WCTOP=$PWD WCNEW=$PWD/n WCOLD=$PWD/g f st -o path=$style n/s g/z
        done
        f ci -q -m loop self; f pl self; f diff self; f log self
        """);
    }

    @Test
    void theOrderOfFlagsAndWhatLiesBelowADirectoryCount() {
        Twins.agreeOn(COMMITTED + """
        chmod 700 x; echo 22 > d/y; later d/y d g; f st -o dir_exclude_mtime=yes
        f st -v -q
        f st -q -v
        f st -o verbose=url -q
        f st -f mode -v
        f st -v -f mode
        f st -o verbose=url -o filter=mode
        f revert x; f pd none x; f st x; f unversion d/y; f st -o stat_color=yes d/y
        f ps one 1 x; f diff x; f unversion x; rm g/z; ln -s y g/z; f st -o stat_color=yes g/z
        """);
    }

    @Test
    void patternsAreTriedBelowTheCurrentDirectoryAndInIgnoredOnes() {
        Twins.agreeOn(COMMITTED + """
        mkdir -p n/s i/j; touch top n/f n/s/f i/j/f; later .; f ignore ./i './**/f'
        for depth in '' -N; do f groups test $depth
            f ignore test $depth './**'
            (cd n; f groups test $depth; f ignore test $depth './**/f')
        done
        f ignore load < /dev/null; find $FSVS_CONF -name Ign
        """);
        box.sh("mkdir a; cd a; fsvs urls file:///; fsvs ignore /elsewhere/x");
        assertThat(box.run("cd a; fsvs ignore dump").ok().err()).contains("/elsewhere/x", "ignpat-wcbase");
    }

    @Test
    void addedEntriesThatVanishKeepWhatWasSeenOfThem() {
        Twins.agreeOn(COMMITTED + """
        echo 12345 > new
        mkdir -m 750 n
        echo 1 > n/f
        ln -s ab link
        later new n link
        f add new n/f link
        rm -r new n link
        later .
        f st; f add new n; f info new n | grep -v Dev:; f unversion new
        """);
    }

    @Test
    void copiesAreComparedWithTheirSourceAndUncopyKeepsWhatWasAdded() {
        Twins.agreeOn(COMMITTED + """
        echo 22 > y; later y; f cp x y; in_order diff -r HEAD y
        cp -a d t; f cp d t; echo 4 > t/e/new; f add t/e/new; f uncopy t; f st -N -N t; f st -N -N t/e; f ci -q -m added
        """);
    }

    @Test
    void revertListsAndRetimesDirectories() {
        Twins.agreeOn(COMMITTED + """
        touch d/new; rmdir d/e; rm g/z; later d g; f revert d/e; f revert g/z; stat -c %Y d g
        later d/e; f revert -R . | grep -v ^Reverting; later d; f revert d | grep -v ^Reverting; f revert d; ls d
        """);
    }

    @Test
    void revertOfAnEntryLeavesTheOtherChangesOfItsDirectory() {
        commitOneFile();
        box.sh("cd a; mkdir d; echo 1 > d/y; touch -d @1000 d; fsvs ci -m d; rm d/y; chmod 700 d; fsvs revert d/y");
        assertThat(box.run("cd a; stat -c '%Y %a' d; fsvs st -v -N -N d").rows())
                .containsExactly("1000 700", "..p... dir d");
    }

    @Test
    void fsvsModesFetchADeletedFileWhoseTextChanged() {
        Twins.agreeOn(COMMITTED + """
        cd ../b; f co $URL
        for mode in stop local remote both merge; do
          (cd ../a; echo $mode > x; later x; $PROGRAM ci -m $mode >/dev/null); rm x; f up -q -o conflict=$mode; cat x
        done
        """);
        commitOneFile();
        box.sh("mkdir b; fsvs co b $URL; rm b/x; echo 2 > a/x; fsvs ci -m two a");
        box.run("fsvs up b").exits(1);
        box.sh("fsvs up -o conflict=merge --keep-local b/x b; [ ! -e b/x ]");
    }

    @Test
    void aTargetOfZeroRemovesItsUrl() {
        Twins.agreeOn(COMMITTED + """
        cd ../b
        f urls name:d+,$URL/d name:g,ro,$URL/g
        f up -q
        f urls name:d+,target:0
        f up -q -u g
        ls
        f up -q
        ls
        f urls dump
        f urls name:g,target:0; f up -q; ls; f urls dump; echo $URL/g | f urls load; f up -q
        """);
        commitOneFile();
        box.run("fsvs up -r '{2000-01-01}' a").failsWith("Revision 0");
    }

    @Test
    void onlyAnEmptyCopyTakesAnotherUrlWithoutSyncRepos() {
        box.repository();
        box.sh("""
        svn -q mkdir -m more $URL/p $URL/q $URL/q/d; mkdir a b; cd a; fsvs urls $URL/p; fsvs ci -m empty
        echo $URL/q | fsvs urls load; fsvs up; [ -d d ]
        cd ../b; fsvs urls $URL/p; fsvs ci -m empty; echo 1 > .x; fsvs ignore './.*'; fsvs add .x
        true | fsvs urls load; fsvs urls $URL/new/deep; fsvs ci -m moved -o mkdir_base=yes; svn cat $URL/new/deep/.x
        """);
        box.run("cd b; echo $URL/q | fsvs urls load; fsvs up").failsWith("sync-repos");
        box.run("cd b; fsvs ci -m wrong").failsWith("sync-repos");
    }

    @Test
    void deletingTheListOfEntriesStartsAfreshAndOverwritesNothing() {
        commitOneFile();
        String forget = "cd a; find $FSVS_WAA -name dir -delete; ";
        Result status = box.run(forget + "fsvs st x").ok();
        assertThat(status.rows()).containsExactly("N... 2 x");
        assertThat(status.err()).contains("sync-repos");
        assertThat(box.sh(forget + "echo 2 > y; fsvs add -q y; fsvs ci -qq -m y y; svn cat $URL/x $URL/y"))
                .isEqualTo("1\n2\n");
        box.run(forget + "echo other > x; fsvs ci -m x x").failsWith("locally created");
        assertThat(box.sh(forget + "rm x y; fsvs up -qq; cat x y; fsvs st -f text"))
                .isEqualTo("1\n2\n");
    }

    @Test
    void syncReposAfterANewListKeepsAPipedFileClean() {
        commitOneFile();
        assertThat(box.sh("""
        cd a; fsvs ps fsvs:commit-pipe base64 x; fsvs ps fsvs:update-pipe 'base64 -d' x; fsvs ci -qq -m piped
        fsvs _build-new-list -q; fsvs sync-repos -qq; fsvs st""")).isEmpty();
    }

    @Test
    void aMissingConfAreaOrSpoolIsNamed() {
        commitOneFile();
        for (String command : List.of("st", "diff", "info x", "groups test")) {
            box.run("cd a; FSVS_CONF=$BOX/typo fsvs " + command)
                    .failsWith(box.path("typo").toString());
            box.run("cd a; FSVS_WAA=$BOX/typo fsvs " + command)
                    .failsWith(box.path("typo").toString());
        }
    }

    @Test
    void aRepositoryInsideTheTreeIsNamed() {
        assertThat(box.run("mkdir t; cd t; FSVS_REPOS=here fsvs setup --no-hooks .")
                        .ok()
                        .err())
                .contains("FSVS_REPOS is a relative path", "inside the tree");
        assertThat(box.run("fsvs doctor t").out()).contains("inside the tree");
    }

    @Test
    void anInterruptedCheckoutIsNotMistakenForANewTree() {
        commitOneFile();
        box.sh("""
                mkdir -p b/d
                h=$(printf %s $BOX/b | md5sum)
                f=spool/${h:0:2}/${h:2:2}/${h:4:28}
                mkdir -p $f
                touch $f/install""");
        box.run("fsvs st b/d").failsWith("run it again");
    }

    @Test
    void aViewOfTheKernelOverVersionedEntriesIsNoNews() {
        commitOneFile();
        box.sh("mkdir a/proc; echo 1 > a/proc/old; fsvs ci -m old a");
        Result result = box.withMounts(
                        "mount -t proc proc a/proc; $EXECUTABLE ci -qq -m again a; ! $EXECUTABLE add a/proc/version")
                .ok();
        assertThat(result.err()).doesNotContain("WARNING").contains("view of the kernel");
    }

    @Test
    void aColourerMustReadTheWholeDiff() {
        commitOneFile();
        box.sh("fsvs diff -o colordiff=true a; echo 2 > a/x");
        box.run("fsvs diff -o colordiff=true a").failsWith("did not read");
        box.run("fsvs diff -o colordiff=no-such-program a").failsWith("no-such-program");
        assertThat(box.sh("fsvs diff -o colordiff=cat a")).endsWith("-1\n+2\n");
    }

    @Test
    void delayWaitsForAListFromTheNearFutureOnly() {
        commitOneFile();
        box.sh("""
        list=$(find spool -name dir)
        soon=$(($(date +%s) + 1))
        touch -d @$soon $list
        fsvs delay a
        [ $(date +%s) -gt $soon ]
        touch -d tomorrow $list; fsvs delay a""");
    }

    @Test
    void aReaderThatLeavesChangesNoStatusOfFsvsCommands() {
        commitOneFile();
        Result result = box.run("""
        mkfifo pipe; exec 3<> pipe 4> pipe 3<&-; echo 2 > a/x
        for command in log st 'ci -m two' verify; do $EXECUTABLE $command a >&4 && echo 0 || echo $?; done
        svn cat $URL/x""");
        assertThat(result.lines()).containsExactly("0", "0", "0", "141", "2");
        assertThat(result.err()).isEmpty();
    }

    @Test
    void bidirectionalControlsAreEscapedOnATerminalOnly() {
        commitOneFile();
        box.sh("cd a; name=$(printf 'a\\u202eb'); printf 'c\\u2066d\\n' >> x; touch $name");
        assertThat(box.sh("cd a; fsvs st; fsvs diff")).contains("a\u202eb", "c\u2066d");
        assertThat(box.sh("cd a; PAGER=cat script -qec '$EXECUTABLE st; $EXECUTABLE diff' /dev/null"))
                .contains("a\\xe2\\x80\\xaeb", "c\\xe2\\x81\\xa6d")
                .doesNotContain("\u202e", "\u2066");
        box.run("cd a; fsvs st $(printf 'no\\u200fne')").failsWith("no\\xe2\\x80\\x8fne");
    }

    @Test
    void aPathOfOver4KiBInTheHistoryStopsNoOtherCommand() {
        commitOneFile();
        String name = "n".repeat(250);
        box.sh("cd a; (for i in $(seq 18); do mkdir " + name + "; cd " + name
                + "; done; echo deep > f); fsvs ci -q -m deep; rm x; fsvs ci -m gone");
        assertThat(box.sh("cd a; fsvs log -v")).contains((name + "/").repeat(18) + "f\n");
        assertThat(box.sh("""
                cd a
                fsvs restore x | grep -q '^N... *2  x'
                cat x
                rm -r n*
                fsvs restore -qq .
                find . -name f -execdir cat {} +""")).isEqualTo("1\ndeep\n");
    }
}
