package fsvs.peer;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Stick;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class StickTest {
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
                echo 5 > x; echo 6 > X; echo 7 > "$(printf 'raw\\377')"; echo 8 > dot.; touch -d '1970-01-02 03:04:05.123456789' x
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
        assertThat(
                        trees.out(
                                "cd a; cat d/key hard; stat -c '%a %u' d d/key d/new fresh; getfattr --only-values -n user.k d/key"))
                .isEqualTo("edited 1 700 0 4600 1 644 0 755 0 v");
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
}
