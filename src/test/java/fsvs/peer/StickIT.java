package fsvs.peer;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Stick;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StickIT {
    private static final String DIFFERENCES =
            "rsync -naHAXci --numeric-ids --delete --modify-window=-1 --exclude=.fsvs-peer a/ b/ | sed '/ \\.\\/$/d'";

    private final Trees trees = new Trees();
    private final Stick stick = new Stick(trees.path("m"));

    @BeforeEach
    void aTreeWithAllThatExfatLacks() {
        trees.init("a", "b");
        Init.create(trees.context(), trees.at("m/s"), "s");
        trees.sh("""
                cd a; mkdir -m 700 d 'no:dir'; echo 1 > d/key; chown 1:2 d/key; chmod 4600 d/key; ln d/key hard
                setfattr -n user.k -v v d/key; ln -s key d/link; mknod null c 1 3; echo 2 > 'b:c'; echo 3 > no:dir/f
                echo 5 > x
                echo 6 > X
                echo 7 > "$(printf 'raw\\377')"
                echo 8 > dot.
                touch -d '1970-01-02 03:04:05.123456789' x
                mkdir e E; echo 9 > e/f; echo 10 > E/f
                """);
        assertThat(Trees.left(carry()))
                .containsOnlyKeys("b:c", "d/link", "dot.", "e", "no:dir", "null", "raw\udcff", "x");
    }

    @AfterEach
    void unplug() {
        stick.close();
        trees.close();
    }

    /** Takes the stick to both peers and back, after which they must be equal. */
    private Outcome carry() {
        Outcome first = trees.sync("a", "m/s");
        assertThat(first.isSettled()).as(first.toString()).isTrue();
        assertThat(trees.sync("m/s", "b").isSettled()).isTrue();
        assertThat(trees.sync("m/s", "a").isSettled()).isTrue();
        assertThat(trees.out(DIFFERENCES)).isEmpty();
        return first;
    }

    @Test
    void anotherMountChangesNothing() {
        stick.replug("uid=1000,gid=1000,umask=027");
        assertThat(carry().edits()).isEmpty();
        trees.sh("chmod 750 b/d; ln -sf other b/d/link; echo changed > b/b:c; rm -r b/no:dir");
        carry();
        assertThat(trees.out("ls m/s/.fsvs-peer/shelf | wc -l")).isEqualTo("5");
        trees.init("c");
        assertThat(trees.unpack("c", trees.pack("m/s", "c")).left()).isEmpty();
        assertThat(trees.out(DIFFERENCES.replace("b/", "c/"))).isEmpty();
    }

    @Test
    void whatIsDoneOnTheStickKeepsTheMetadataThatItCannotShow() {
        trees.sh("cd m/s; echo edited > d/key; echo new > d/new; mkdir fresh");
        carry();
        assertThat(trees.out("""
                cd a
                cat d/key hard
                stat -c '%a %u' d d/key d/new fresh
                getfattr --only-values -n user.k d/key""")).isEqualTo("edited 1 700 0 4600 1 600 0 755 0 v");
        trees.sh("cd m/s; mv d moved; mv hard tmp; mv tmp Hard");
        carry();
        assertThat(trees.out("cd a; stat -c %a moved moved/key; readlink moved/link; ls -d [dhH]*"))
                .isEqualTo("700 4600 key Hard dot.");
    }

    @Test
    void aNameInAnotherCaseTakesThePlaceOnceItIsFree() {
        trees.sh("rm -r a/X a/E; mv a/hard a/HARD");
        assertThat(carry().left()).isEmpty();
        assertThat(trees.out("cd m/s; ls; cat x e/f")).isEqualTo("HARD d e x 5 9");
    }

    @Test
    void aFileThatWasCopiedOntoTheStickConflictsWithNoMode() {
        trees.sh("echo same > a/twin; chmod 600 a/twin; chown 1:1 a/twin; cp a/twin m/s/twin");
        carry();
        assertThat(trees.out("stat -c '%a %u' b/twin")).isEqualTo("600 1");
    }

    private void assertConflicts(String... paths) {
        for (String peer : new String[] {"a", "a", "b"}) {
            assertThat(trees.sync(peer, "m/s").left())
                    .filteredOn(Outcome.Left::open)
                    .allMatch(left -> left.reason().startsWith("conflict")
                            && left.reason().contains("kept aside"))
                    .map(left -> left.path().toString())
                    .containsExactly(paths);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"true", "chmod 600 a/x"})
    void aNewFileUnderANameThatIsKeptAsideIsAConflict(String meanwhile) {
        trees.sh(meanwhile + "; rm m/s/X; echo mine > m/s/x");
        assertConflicts("x");
        assertThat(trees.out("cat a/x b/x m/s/x m/s/.fsvs-peer/saved/*")).isEqualTo("5 5 mine 5");

        assertThat(trees.sync("a", "m/s", Sync.Side.RIGHT).left()).isEmpty();
        carry();
        assertThat(trees.out("cat b/x a/.fsvs-peer/saved/*/x")).isEqualTo("mine 5");
    }

    @Test
    void anotherTypeUnderANameThatIsKeptAsideIsAConflict() {
        trees.sh("cd m/s; rm -r E; echo mine > e; mkdir d/link");
        assertConflicts("d/link", "e", "e/f");
        assertThat(trees.sync("a", "m/s", Sync.Side.LEFT).isSettled()).isTrue();
        carry();
        assertThat(trees.out("cat m/s/e/f m/s/.fsvs-peer/saved/*/e; readlink b/d/link"))
                .isEqualTo("9 mine key");
    }

    @Test
    void aDirectoryOfTheSameNameIsFilledWithWhatWasKeptAside() {
        trees.sh("cd m/s; rm -r E; mkdir e; echo new > e/g");
        carry();
        assertThat(trees.out("cat m/s/e/f b/e/g")).isEqualTo("9 new");
    }

    @Test
    void whatIsKeptAsideAppearsOnceItsNameIsFreedOnTheStick() {
        trees.sh("rm -r m/s/X m/s/E");
        trees.sync("a", "m/s");
        assertThat(trees.out("cat m/s/x m/s/e/f")).isEqualTo("5 9");
        carry();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRemovedDirectoryTakesNothingAlongThatItsUserNeverSaw(boolean meant) {
        trees.sh("echo mail > a/d/mail:2,S");
        carry();
        trees.sh("rm -r m/s/d");
        assertConflicts("d/link", "d/mail:2,S");
        assertThat(trees.out("ls a/d")).isEqualTo("link mail:2,S");

        assertThat(trees.sync("a", "m/s", meant ? Sync.Side.RIGHT : Sync.Side.LEFT)
                        .isSettled())
                .isTrue();
        carry();
        assertThat(trees.out(meant ? "test ! -e b/d; ls a/.fsvs-peer/saved/*/d" : "ls b/d"))
                .isEqualTo("link mail:2,S");
    }

    @Test
    void aMovedDirectoryDoesNotLoseWhatANewFileDisplaces() {
        trees.sh("cd m/s; mv d moved; echo mine > moved/link");
        assertConflicts("d/link");
        assertThat(trees.out("readlink a/d/link; cat a/moved/link")).isEqualTo("key mine");
    }

    @Test
    void whatIsMadeOnTheStickIsNoMoreOpenThanWhereItMayComeFrom() {
        trees.sh("cd a; mkdir pub pub/p; echo s > pub/secret; echo t > pub/p/t; chmod 600 pub/secret; chmod 700 pub/p");
        carry();
        trees.sh("cd m/s; cp pub/secret copy; cp -r d d2; mkdir d/sub; echo new > d/sub/new; echo plain > plain");
        carry();
        assertThat(trees.out("cd b; stat -c %a copy d2 d2/key d/sub d/sub/new plain"))
                .isEqualTo("600 700 600 700 600 644");
        trees.sh("cd m/s/pub; mv secret renamed; echo more >> renamed; mv p q; echo more >> q/t; echo x > ../other");
        carry();
        assertThat(trees.out("cd b; stat -c %a pub/renamed pub/q other")).isEqualTo("600 700 644");
    }

    @Test
    void aChangeOfCaseAloneReachesTheStick() {
        trees.sh("mv a/d a/D; mv a/hard a/Hard; cat m/s/Hard m/s/D/key > /dev/null");
        assertThat(Trees.left(trees.sync("a", "m/s"))).containsOnlyKeys("D/link");
        assertThat(trees.out("cd m/s; ls . D")).isEqualTo(".: D E Hard X  D: key");
        carry();
    }

    @Test
    void aFileThatIsTooLargeBlocksOnlyItself() {
        trees.sh("head -c 40M /dev/urandom > a/big; echo 1 > a/after; echo 2 > a/later; cp a/big a/big:too");
        Outcome outcome = trees.sync("a", "m/s");
        assertThat(outcome.isSettled()).isFalse();
        assertThat(Trees.left(outcome))
                .containsOnlyKeys("big", "big:too")
                .allSatisfy((path, why) -> assertThat(why).contains("no room"));
        assertThat(trees.out("cat m/s/after m/s/later")).isEqualTo("1 2");
        trees.sh("truncate -s 1M a/big a/big:too");
        carry();
    }
}
