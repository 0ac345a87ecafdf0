package fsvs.install;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A result that fits is reached on a disk that cannot hold the old and the new state at once. */
class FullDiskIT {
    private static final String SMALL_TREE = "mkdir t; mount -t tmpfs -o size=10m t t; cd t; fsvs urls $URL\n";

    @RegisterExtension
    final Sandbox box = new Sandbox();

    @BeforeEach
    void repository() {
        box.repository();
    }

    @Test
    void aRollbackFromAServerRemovesFirstAndThenReplacesOneByOne() {
        box.environment().put("URL", "svn://127.0.0.1:" + Servers.svnserve(box) + "/trunk");
        Result result = box.withMounts(SMALL_TREE + """
                fill() { head -c $2 /dev/urandom > $1; }
                mkdir old
                fill old/kernel 3M
                fill grows 2M
                fill same 2M
                fill shrinks 100k
                ln same link
                truncate -s 50M sparse
                fsvs ci -qq -m 1; cp -a . ../expected
                rm -r old sparse link; fill new 3M; fill grows 1M; fill same 2M; fill shrinks 3500k; fsvs ci -qq -m 2
                fsvs restore -qq --delete -r 2 .
                rsync -naHci --delete ../expected/ ./""").ok();
        assertThat(result.out() + result.err()).isEmpty();
    }

    @Test
    void anUpdateOfManySmallFilesRecordsThemAll() {
        box.sh("""
                mkdir a; cd a; head -c 8M /dev/zero > big; fsvs urls $URL; fsvs ci -qq -m 1
                rm big; seq 2200 | split -l 1 -a 4; fsvs ci -qq -m 2""");
        Result result = box.withMounts("""
                mkdir t; mount -t tmpfs -o size=10m t t; cd t; fsvs co -qq -r 2 $URL
                fsvs up -qq; diff -r ../a .; fsvs status""").ok();
        assertThat(result.out() + result.err()).isEmpty();
    }

    @Test
    void nothingIsRemovedForAResultThatDoesNotFit() {
        Result result = box.withMounts(SMALL_TREE + """
                head -c 6M /dev/zero > old; fsvs ps note 1 old; fsvs ci -qq -m 1; rm old; echo 1 > new; fsvs ci -qq -m 2
                fsvs ignore ./filler; head -c 5M /dev/zero > filler
                if fsvs restore -qq --delete -r 2 .; then exit 9; fi
                ls -A; fsvs status -f text""").ok();
        assertThat(result.lines()).containsExactly("filler", "new");
        assertThat(result.err()).contains("/t/old\": No space left on device", "It lacks 1024 KiB");
    }

    @Test
    void onlyARollbackRemovesAnOldVersionBeforeTheNewOneIsWhole() {
        Result result = box.withMounts(SMALL_TREE + """
                head -c 6M /dev/urandom > x; cp x ../first; fsvs ci -qq -m 1; head -c 6M /dev/zero > x; fsvs ci -qq -m 2
                if fsvs update -qq -r 2; then exit 9; fi
                head -c 6M /dev/zero | cmp - x; echo edit >> x
                fsvs restore -qq -r 2 x; cmp ../first x; tail -c 5 $FSVS_WAA/*/*/*/saved/*/x; ls -A""").ok();
        assertThat(result.lines()).containsExactly("edit", "x");
        assertThat(result.err()).contains("/t/x\": No space left on device", "move the file away", "removed first");
    }
}
